//! The `luaux` command. All of it is in the library, starting at `cli`.

/// A build is mostly small allocations, at which this beats the system's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    luaux::main()
}
