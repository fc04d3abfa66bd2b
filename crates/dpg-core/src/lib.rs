//! Problems, methods and the certificate of libdpg.
