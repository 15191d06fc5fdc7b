//! Names the parts of SMT-LIB that farkas lacks, so that a refusal says what it
//! refuses.

use crate::error::{Error, error, excerpt};

/// The error for a name that has no meaning here. `kind` is "symbol", "sort" or "command".
#[cold]
pub fn unknown(offset: u32, kind: &str, name: &[u8]) -> Box<Error> {
    match feature_of(name) {
        Some(feature) => refuse(offset, feature, name),
        None => error(offset, format!("unknown {kind} {}", excerpt(name))),
    }
}

/// The error for `text`, which belongs to `feature`, a plural.
#[cold]
pub fn refuse(offset: u32, feature: &str, text: &[u8]) -> Box<Error> {
    error(offset, format!("{feature} are not supported: {}", excerpt(text)))
}

fn feature_of(name: &[u8]) -> Option<&'static str> {
    Some(match name {
        b"lambda" | b"->" | b"map" | b"as-array" => "higher-order functions",
        b"declare-sort-parameter" => "polymorphic functions",

        b"declare-codatatype" | b"declare-codatatypes" => "codatatypes",
        b"BitVec" | b"concat" | b"extract" | b"zero_extend" | b"sign_extend" | b"int2bv" => {
            "bit-vectors"
        }
        [b'b', b'v', b'0'..=b'9', ..] => "bit-vectors",
        [b'b', b'v', operation @ ..] if is_bit_vector_operation(operation) => "bit-vectors",
        b"FloatingPoint"
        | b"RoundingMode"
        | b"Float16"
        | b"Float32"
        | b"Float64"
        | b"Float128"
        | b"RNE"
        | b"RNA"
        | b"RTP"
        | b"RTN"
        | b"RTZ"
        | b"NaN"
        | [b'+' | b'-', b'o', b'o']
        | [b'+' | b'-', b'z', b'e', b'r', b'o']
        | b"to_fp"
        | b"fp"
        | [b'f', b'p', b'.', ..] => "floating-point numbers",
        b"String" | b"RegLan" | [b's', b't', b'r', b'.', ..] | [b'r', b'e', b'.', ..] => "strings",
        b"Seq" | [b's', b'e', b'q', b'.', ..] => "sequences",
        b"Set" | [b's', b'e', b't', b'.', ..] => "sets",
        b"^" | b"**" => "nonlinear powers",
        _ => return None,
    })
}

fn is_bit_vector_operation(operation: &[u8]) -> bool {
    let known = "not and or xor nand nor xnor comp neg add sub mul udiv urem sdiv srem smod \
                 shl lshr ashr ult ule ugt uge slt sle sgt sge";
    known.split(' ').any(|name| name.as_bytes() == operation)
}
