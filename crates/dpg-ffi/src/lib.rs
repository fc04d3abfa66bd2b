//! The C interface of libdpg.
