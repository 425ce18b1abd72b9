//! The minimal automaton of a language, as a picture.
