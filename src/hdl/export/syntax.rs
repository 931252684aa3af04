//! Verilog's spelling of ranges, numbers and concatenations.

/// `[7:0] `, or nothing for one bit.
pub(super) fn dimensions(bits: usize) -> String {
    if bits == 1 { String::new() } else { format!("[{}:0] ", bits - 1) }
}

pub(super) fn constant(value: i128, width: usize) -> String {
    let modulo = |x: i128| if width >= 127 { x } else { x & ((1 << width) - 1) };
    match width {
        1 => format!("1'b{}", value & 1),
        _ if value < 0 => format!("(-{width}'d{})", modulo(value.saturating_neg())),
        _ => format!("{width}'d{}", modulo(value)),
    }
}

/// `text` without a pair of brackets around the whole of it.
pub(super) fn bare(text: &str) -> &str {
    let Some(inner) = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) else {
        return text;
    };
    let balance =
        |depth: usize, c| depth.checked_add_signed(isize::from(c == '(') - isize::from(c == ')'));
    if inner.chars().try_fold(0, balance).is_some() { inner } else { text }
}

pub(super) fn concatenation(parts: &[String]) -> String {
    match parts {
        [only] => only.clone(),
        _ => format!(
            "{{{}}}",
            parts.chunks(4).map(|line| line.join(", ")).collect::<Vec<_>>().join(",\n      ")
        ),
    }
}

/// The digits of `values` side by side, the first in the lowest bits.
pub(crate) fn hexadecimal(values: &[i64], widths: &[usize]) -> String {
    let bits = values
        .iter()
        .zip(widths)
        .flat_map(|(value, &width)| (0..width).map(move |i| (value >> i.min(63)) as u32 & 1));
    let bits: Vec<u32> = bits.collect();
    let digit = |nibble: &[u32]| {
        char::from_digit(nibble.iter().rev().fold(0, |sum, bit| sum * 2 + bit), 16)
    };
    bits.chunks(4).rev().filter_map(digit).collect()
}
