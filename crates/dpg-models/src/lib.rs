//! Ready problems for libdpg.
