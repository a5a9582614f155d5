//! The `isnad` command.

// Import and search make many small allocations on several threads, where the system allocator is much slower.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    isnad::run(std::env::args_os())
}
