//! What the front ends share, tried on a language made up for the purpose.

mod decode;
mod render;
mod syntax;
