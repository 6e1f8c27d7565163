//! Numbers as files and checksums hold them, whatever the machine's byte order.

pub fn little_endian(numbers: &[f64]) -> Vec<u8> {
    let words: Vec<[u8; 8]> = numbers.iter().map(|number| number.to_le_bytes()).collect();
    words.into_flattened()
}
