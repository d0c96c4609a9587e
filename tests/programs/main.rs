//! Real programs, built against the library and the header that `make install` ships.
#![cfg(all(feature = "capi", target_os = "linux"))]

mod program;

mod bindings;
mod c;
mod docs;
mod fortran;
mod imports;
mod installation;
