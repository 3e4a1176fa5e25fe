//! Against a real S3 server on loopback, which `.ci/s3` starts.

use std::sync::Arc;

use aggregate::prelude::*;
use aggregate::source;
use object_store::aws::AmazonS3Builder;
use object_store::path::Path;
use object_store::{ObjectStore, ObjectStoreExt};

use crate::cached::{Ids, ids, up_to};
use crate::lake::FORMATS;
use crate::objects::ids_as;

#[test]
#[ignore = "needs the server of .ci/s3"]
fn a_real_server_is_listed_read_and_used_as_a_cache() {
    #[allow(deprecated)] // Its ciphers are never used, since the server speaks plain HTTP.
    rustls::crypto::ring::default_provider().install_default().unwrap();
    // With the keys given and nothing taken from the environment, the client asks no other address.
    let port: u16 =
        std::env::var("AGGREGATE_TEST_S3_PORT").expect("run it by .ci/s3").parse().unwrap();
    let builder = AmazonS3Builder::new()
        .with_endpoint(format!("http://127.0.0.1:{port}"))
        .with_allow_http(true);
    let builder = builder.with_bucket_name("lake").with_region("us-east-1");
    let store: Arc<dyn ObjectStore> = Arc::new(
        builder
            .with_access_key_id("made-up")
            .with_secret_access_key("made-up-too")
            .build()
            .unwrap(),
    );
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let put = |name: &str, bytes: Vec<u8>| {
        drop(runtime.block_on(store.put(&Path::parse(name).unwrap(), bytes.into())).unwrap())
    };
    let at = |pattern: &str| source::objects(store.clone(), pattern);

    for format in FORMATS {
        // A listing has pages of a thousand.
        let count: i64 = if format == "csv" { 1010 } else { 30 };
        let name = |n: i64| format!("{format}/city=S%C3%A3o Paulo/{n:04}.{format}");
        (0..count).for_each(|n| put(&name(n), ids_as(format, n..n + 1)));
        put(&format!("{format}/_SUCCESS"), Vec::new());
        let run = || ids(format, at(format), at(&format!("cache/{format}")));
        assert_eq!([run(), run()], [(up_to(count), 0), (up_to(count), count as u64)]);
        put(&name(count - 1), ids_as(format, count - 1..600_000));
        assert_eq!(run(), (up_to(600_000), count as u64 - 1));
        assert_eq!(ids(format, at(&name(0)), at(&format!("cache/{format}"))), (up_to(1), 0));
    }
    let filtered: Ids = source::parquet(at("parquet/**/*.parquet"))
        .where_eq("city", "São Paulo")
        .where_in("id", 5..8)
        .aggregate()
        .unwrap();
    assert_eq!(filtered.0, [5, 6, 7]);

    // Its second request comes once the first megabyte has been read.
    let (name, mut replacement) =
        ("jsonl/city=S%C3%A3o Paulo/0029.jsonl", Some(ids_as("jsonl", 29..600_001)));
    let replace = |_| replacement.take().into_iter().for_each(|bytes| put(name, bytes));
    let error = source::json_lines(at(name))
        .on_progress(replace)
        .rows::<serde::de::IgnoredAny>()
        .aggregate::<Count>()
        .unwrap_err();
    assert!(error.file() == Some(name) && error.cause().contains("replaced"), "{error}");
}
