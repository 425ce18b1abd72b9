//! Lists of patterns that are tried in order.
