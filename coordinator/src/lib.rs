//! Part of genitor.
