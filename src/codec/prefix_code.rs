//! Fitting a Huffman code to counts, for deflate and JPEG.

/// The length of each symbol's code, at most `limit`, or 0 if its count is 0.
///
/// Two or more counts must be above 0. Of symbols with equal counts, the later get longer codes.
pub fn lengths<const N: usize>(counts: &[u64; N], limit: usize) -> [u8; N] {
    let mut symbols: Vec<usize> = (0..N).rev().filter(|&symbol| counts[symbol] > 0).collect();
    symbols.sort_by_key(|&symbol| counts[symbol]);
    // Leaves and joined nodes each come in rising order, so the lightest is at the head of one.
    let leaves = symbols.len();
    let mut weights: Vec<u64> = symbols.iter().map(|&symbol| counts[symbol]).collect();
    let mut parents = vec![0; 2 * leaves - 1];
    let (mut leaf, mut joined) = (0, leaves);
    for node in leaves..parents.len() {
        let mut weight = 0;
        for _ in 0..2 {
            let is_leaf = leaf < leaves && (joined == node || weights[leaf] <= weights[joined]);
            let next = if is_leaf { &mut leaf } else { &mut joined };
            (parents[*next], weight) = (node, weight + weights[*next]);
            *next += 1;
        }
        weights.push(weight);
    }
    let mut depths = vec![0; parents.len()];
    (0..parents.len() - 1).rev().for_each(|node| depths[node] = depths[parents[node]] + 1);
    let mut per_length = vec![0; leaves + 1];
    depths[..leaves].iter().for_each(|&depth| per_length[depth] += 1);
    // Of two leaves that are too deep, one takes their parent's place and one joins a higher leaf.
    for long in (limit + 1..per_length.len()).rev() {
        while per_length[long] > 0 {
            let short = (1..long - 1).rfind(|&len| per_length[len] > 0).unwrap_or(1);
            per_length[long] -= 2;
            per_length[long - 1] += 1;
            per_length[short] -= 1;
            per_length[short + 1] += 2;
        }
    }
    let rising = per_length.iter().enumerate().flat_map(|(len, &n)| std::iter::repeat_n(len, n));
    let mut lengths = [0; N];
    symbols.iter().rev().zip(rising).for_each(|(&symbol, len)| lengths[symbol] = len as u8);
    lengths
}
