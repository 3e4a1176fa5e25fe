//! A store in memory that counts its requests, and can be slow or misbehave. A benchmark uses it too.
#![allow(dead_code)]

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures::executor::block_on;
use futures::stream::{self, BoxStream, StreamExt, TryStreamExt};
use object_store::memory::InMemory;
use object_store::path::Path;
use object_store::*;

/// Comes before each `get` and `put`, with the name and the store inside. It may fail the request, or hold it up.
pub(crate) type Hook = Box<dyn FnMut(&str, &InMemory) -> Result<Duration> + Send>;

#[derive(Default)]
pub(crate) struct Wrapped {
    pub(crate) inner: InMemory,
    pub(crate) latency: Duration,
    pub(crate) lacks_etags: bool,
    pub(crate) ignores_conditions: bool,
    pub(crate) fails_to_list: bool,
    pub(crate) hook: Mutex<Option<Hook>>,
    pub(crate) requests: AtomicU64,
    pub(crate) bytes: AtomicU64,
    pub(crate) under_way: AtomicU64,
    pub(crate) most_at_once: AtomicU64,
}

pub(crate) fn failure(cause: &str) -> Error {
    Error::Generic { store: "wrapped", source: cause.into() }
}

/// `InMemory` answers at once, so this needs no runtime.
pub(crate) fn put(store: &InMemory, name: &str, contents: impl AsRef<[u8]>) {
    block_on(store.put(&Path::parse(name).unwrap(), contents.as_ref().to_vec().into())).unwrap();
}

impl Wrapped {
    pub(crate) fn with<T: AsRef<[u8]>>(
        self,
        objects: impl IntoIterator<Item = (impl AsRef<str>, T)>,
    ) -> Arc<Self> {
        objects.into_iter().for_each(|(name, contents)| put(&self.inner, name.as_ref(), contents));
        Arc::new(self)
    }

    pub(crate) fn set_hook(
        &self,
        hook: impl FnMut(&str, &InMemory) -> Result<Duration> + Send + 'static,
    ) {
        *self.hook.lock().unwrap() = Some(Box::new(hook));
    }

    pub(crate) fn names(&self) -> Vec<String> {
        block_on(self.inner.list(None).map(|meta| meta.unwrap().location.to_string()).collect())
    }

    async fn request(&self, location: &Path) -> Result<()> {
        self.requests.fetch_add(1, SeqCst);
        let hold =
            self.hook.lock().unwrap().as_mut().map(|hook| hook(location.as_ref(), &self.inner));
        let wait = self.latency + hold.transpose()?.unwrap_or_default();
        self.most_at_once.fetch_max(self.under_way.fetch_add(1, SeqCst) + 1, SeqCst);
        if !wait.is_zero() {
            tokio::time::sleep(wait).await;
        }
        self.under_way.fetch_sub(1, SeqCst);
        Ok(())
    }
}

impl fmt::Debug for Wrapped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Wrapped")
    }
}

impl fmt::Display for Wrapped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Wrapped")
    }
}

#[async_trait::async_trait]
impl ObjectStore for Wrapped {
    async fn get_opts(&self, location: &Path, mut options: GetOptions) -> Result<GetResult> {
        self.request(location).await?;
        let is_head = options.head;
        options.if_match.take_if(|_| self.ignores_conditions);
        let mut result = self.inner.get_opts(location, options).await?;
        result.meta.e_tag.take_if(|_| self.lacks_etags);
        self.bytes
            .fetch_add(if is_head { 0 } else { result.range.end - result.range.start }, SeqCst);
        Ok(result)
    }

    async fn put_opts(
        &self,
        location: &Path,
        payload: PutPayload,
        options: PutOptions,
    ) -> Result<PutResult> {
        self.request(location).await?;
        self.inner.put_opts(location, payload, options).await
    }

    /// Always backwards.
    fn list(&self, prefix: Option<&Path>) -> BoxStream<'static, Result<ObjectMeta>> {
        self.requests.fetch_add(1, SeqCst);
        let (all, latency, lacks_etags, fails) =
            (self.inner.list(prefix), self.latency, self.lacks_etags, self.fails_to_list);
        let backwards = async move {
            tokio::time::sleep(latency).await;
            let all: Vec<ObjectMeta> = all.try_collect().await.unwrap();
            let own = move |meta: ObjectMeta| {
                Ok(ObjectMeta { e_tag: meta.e_tag.clone().filter(|_| !lacks_etags), ..meta })
            };
            stream::iter(
                all.into_iter()
                    .rev()
                    .map(own)
                    .chain(fails.then(|| Err(failure("the next page is lost")))),
            )
        };
        stream::once(backwards).flatten().boxed()
    }

    fn delete_stream(
        &self,
        locations: BoxStream<'static, Result<Path>>,
    ) -> BoxStream<'static, Result<Path>> {
        self.inner.delete_stream(locations)
    }

    async fn list_with_delimiter(&self, prefix: Option<&Path>) -> Result<ListResult> {
        self.inner.list_with_delimiter(prefix).await
    }

    async fn put_multipart_opts(
        &self,
        location: &Path,
        options: PutMultipartOptions,
    ) -> Result<Box<dyn MultipartUpload>> {
        self.inner.put_multipart_opts(location, options).await
    }

    async fn copy_opts(&self, from: &Path, to: &Path, options: CopyOptions) -> Result<()> {
        self.inner.copy_opts(from, to, options).await
    }
}
