//! An HTTP service that reports on its own last minute, at `/metrics`.
//!
//!     cargo run --release --features service --example service 3000
//!     curl localhost:3000/users/7 localhost:3000/users/0 localhost:3000/metrics
//!
//! It listens on loopback. With no port, it sends itself a few requests, prints the report and ends.

use std::error::Error;
use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use aggregate::live::{Recorder, TimeWindow};
use aggregate::{Table, prelude::*};
use axum::extract::{MatchedPath, Path, Request, State};
use axum::http::StatusCode;
use axum::middleware::{self, Next};
use axum::response::Response;
use axum::{Router, routing::get};
use tokio::net::TcpListener;

struct Served<'a> {
    endpoint: &'a str,
    status: StatusCode,
    took: Duration,
}

#[derive(Clone, Aggregate)]
#[aggregate(sample = Served<'_>, table)]
struct Endpoint {
    requests: Count,
    #[aggregate(of = !sample.status.is_success())]
    error_rate: Mean,
    #[aggregate(of = sample.took.as_secs_f64() * 1e3)]
    ms: Quantiles,
}

#[derive(Clone, Aggregate)]
#[aggregate(sample = Served<'_>, table)]
struct Endpoints(#[aggregate(by = sample.endpoint)] Mapped<String, Endpoint>);

struct Metrics {
    started: Instant,
    recorder: Recorder<Endpoints>,
    last_minute: Mutex<TimeWindow<Endpoints>>,
}

impl Metrics {
    /// Moves what has been recorded into the window, and reads that.
    fn catch_up<T>(&self, read: impl FnOnce(&TimeWindow<Endpoints>, i64) -> T) -> T {
        let mut window = self.last_minute.lock().expect("nothing here panics");
        let now = self.started.elapsed().as_secs() as i64;
        window.push_partial(now, self.recorder.take());
        read(&window, now)
    }
}

async fn measure(State(metrics): State<Arc<Metrics>>, request: Request, next: Next) -> Response {
    // The route and not the path, so that clients cannot make keys without end.
    let (route, start) = (request.extensions().get::<MatchedPath>().cloned(), Instant::now());
    let response = next.run(request).await;
    let endpoint = route.as_ref().map_or("other", MatchedPath::as_str);
    metrics.recorder.record(&Served { endpoint, status: response.status(), took: start.elapsed() });
    response
}

async fn report(State(metrics): State<Arc<Metrics>>) -> Result<String, (StatusCode, String)> {
    let columns = ["requests", "error_rate", "ms.median", "ms.p90", "ms.p99"];
    let table =
        Table::of(metrics.catch_up(TimeWindow::value)).and_then(|table| table.columns(columns));
    table
        .map(|table| format!("{table}\n"))
        .map_err(|error| (StatusCode::INTERNAL_SERVER_ERROR, error.to_string()))
}

async fn user(Path(id): Path<u32>) -> Result<String, StatusCode> {
    if id == 0 { Err(StatusCode::NOT_FOUND) } else { Ok(format!("user {id}\n")) }
}

pub async fn serve(listener: TcpListener) -> io::Result<()> {
    let last_minute = Mutex::new(TimeWindow::new(60, 1));
    let metrics =
        Arc::new(Metrics { started: Instant::now(), recorder: Recorder::new(), last_minute });
    let (mut seconds, ticked) =
        (tokio::time::interval(Duration::from_secs(1)), Arc::clone(&metrics));
    tokio::spawn(async move {
        loop {
            seconds.tick().await;
            ticked.catch_up(|_, _| ());
        }
    });
    let routes = Router::new()
        .route("/", get("hello\n"))
        .route("/users/{id}", get(user))
        .layer(middleware::from_fn_with_state(Arc::clone(&metrics), measure))
        .route("/metrics", get(report))
        .with_state(metrics);
    axum::serve(listener, routes).await
}

/// The body of the answer to a request.
pub fn fetch(address: SocketAddr, path: &str) -> io::Result<String> {
    let (mut connection, mut answer) = (TcpStream::connect(address)?, String::new());
    connection.write_all(format!("GET {path} HTTP/1.0\r\n\r\n").as_bytes())?;
    connection.read_to_string(&mut answer)?;
    Ok(answer.split_once("\r\n\r\n").map_or("", |(_, body)| body).to_owned())
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    let port: Option<u16> = std::env::args().nth(1).map(|port| port.parse()).transpose()?;
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port.unwrap_or(0))).await?;
    let (address, server) = (listener.local_addr()?, tokio::spawn(serve(listener)));
    if port.is_some() {
        return Ok(server.await??);
    }
    for path in ["/", "/users/7", "/users/0", "/metrics"] {
        print!("{}", fetch(address, path)?);
    }
    Ok(())
}
