//! The CRC-32 of zlib and PNG, sixteen bytes at a time.

const POLYNOMIAL: u32 = 0xedb8_8320;

/// `TABLES[k][b]` is the remainder of the byte `b` followed by `k` zero bytes.
static TABLES: [[u32; 256]; 16] = {
    let mut tables = [[0; 256]; 16];
    let mut byte = 0;
    while byte < 256 {
        let (mut remainder, mut bits) = (byte as u32, 0);
        while bits < 8 * 16 {
            remainder = (remainder >> 1) ^ ((remainder & 1) * POLYNOMIAL);
            tables[bits / 8][byte] = remainder;
            bits += 1;
        }
        byte += 1;
    }
    tables
};

/// Of the parts, one after another.
pub fn crc32(parts: &[&[u8]]) -> u64 {
    let mut remainder = u32::MAX;
    for part in parts {
        let blocks = part.chunks_exact(16);
        let rest = blocks.remainder();
        for block in blocks {
            let carried = u128::from(remainder).to_le_bytes();
            remainder = (0..16).fold(0, |sum, k| sum ^ TABLES[15 - k][usize::from(block[k] ^ carried[k])]);
        }
        remainder = rest.iter().fold(remainder, |sum, &byte| (sum >> 8) ^ TABLES[0][usize::from(sum as u8 ^ byte)]);
    }
    (!remainder).into()
}
