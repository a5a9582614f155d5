//! How long the server waits for a client that sends or reads slowly.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::{Instant, Sleep, sleep};

/// Bytes a second. A client that is slower than this runs out of patience even if it never quite stops.
const SLOWEST_RATE: u32 = 1024;

/// Time that waiting uses up and progress earns back.
#[derive(Debug)]
pub struct Patience {
    most: Duration,
    pub left: Duration,
}

impl Patience {
    pub fn new(most: Duration) -> Self {
        Self { most, left: most }
    }

    pub fn account(&mut self, waited: Duration, bytes: usize) {
        let earned = Duration::from_secs(bytes as u64) / SLOWEST_RATE;
        self.left = self.left.saturating_sub(waited).saturating_add(earned).min(self.most);
    }
}

/// A connection whose writes fail once the client has been too slow to read.
pub struct Socket {
    pub stream: TcpStream,
    patience: Patience,
    /// Since when a write has been waiting, and the end of that wait.
    stall: Option<(Instant, Pin<Box<Sleep>>)>,
}

impl Socket {
    pub fn new(stream: TcpStream, patience: Duration) -> Self {
        Self { stream, patience: Patience::new(patience), stall: None }
    }

    fn timed(&mut self, context: &mut Context<'_>, write: Poll<io::Result<usize>>) -> Poll<io::Result<usize>> {
        let Poll::Ready(written) = write? else {
            let (_, end) = self.stall.get_or_insert_with(|| (Instant::now(), Box::pin(sleep(self.patience.left))));
            ready!(end.as_mut().poll(context));
            return Poll::Ready(Err(io::ErrorKind::TimedOut.into()));
        };
        self.patience.account(self.stall.take().map_or(Duration::ZERO, |(since, _)| since.elapsed()), written);
        Poll::Ready(Ok(written))
    }
}

impl AsyncRead for Socket {
    fn poll_read(mut self: Pin<&mut Self>, context: &mut Context<'_>, into: &mut ReadBuf<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(context, into)
    }
}

impl AsyncWrite for Socket {
    fn poll_write(self: Pin<&mut Self>, context: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let write = Pin::new(&mut self.stream).poll_write_vectored(context, slices);
        self.timed(context, write)
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trickle_runs_out_of_patience_and_a_slow_line_does_not() {
        let after_a_minute = |bytes_a_second| {
            let mut patience = Patience::new(Duration::from_secs(30));
            (0..60).for_each(|_| patience.account(Duration::from_secs(1), bytes_a_second));
            patience.left.as_secs()
        };
        assert_eq!([1, 400, 1024, 1 << 20].map(after_a_minute), [0, 0, 30, 30]);
    }
}
