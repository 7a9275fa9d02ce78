// Matrix products on a 4 x 4 register tile. The right-hand matrix is packed into panels of four columns, so the
// tile reads it in sequence. Each element is summed in row order, whatever tile it falls in.
import { multiplyAdd } from "./vectors";

const TILE = memory.data(128);

/** Copies `matrix` into panels, less `shift[column]`. The last panel is filled up with zeros. */
export function pack(matrix: usize, rows: usize, columns: usize, shift: usize, packed: usize): void {
  const rowBytes = columns << 3;
  const wholeBytes = rowBytes & ~31;
  for (let row: usize = 0; row < rows; row++) {
    const from = matrix + row * rowBytes;
    let to = packed + (row << 5);
    for (let at: usize = 0; at < wholeBytes; at += 32, to += rows << 5) {
      v128.store(to, f64x2.sub(v128.load(from + at), v128.load(shift + at)));
      v128.store(to, f64x2.sub(v128.load(from + at, 16), v128.load(shift + at, 16)), 16);
    }
    if (wholeBytes === rowBytes) continue;
    for (let at = wholeBytes; at < wholeBytes + 32; at += 8, to += 8) {
      store<f64>(to, at < rowBytes ? load<f64>(from + at) - load<f64>(shift + at) : 0);
    }
  }
}

/** Four rows of the left matrix, `rowStep` apart and advancing by `depthStep`, times one panel. */
function tile(
  left: usize,
  rowStep: usize,
  depthStep: usize,
  panel: usize,
  depth: usize,
  out: usize,
  outStep: usize,
): void {
  let c00 = f64x2.splat(0);
  let c01 = c00;
  let c10 = c00;
  let c11 = c00;
  let c20 = c00;
  let c21 = c00;
  let c30 = c00;
  let c31 = c00;
  const end = panel + (depth << 5);
  for (let a = left, b = panel; b < end; a += depthStep, b += 32) {
    const b0 = v128.load(b);
    const b1 = v128.load(b, 16);
    let factor = v128.load64_splat(a);
    c00 = multiplyAdd(c00, factor, b0);
    c01 = multiplyAdd(c01, factor, b1);
    factor = v128.load64_splat(a + rowStep);
    c10 = multiplyAdd(c10, factor, b0);
    c11 = multiplyAdd(c11, factor, b1);
    factor = v128.load64_splat(a + 2 * rowStep);
    c20 = multiplyAdd(c20, factor, b0);
    c21 = multiplyAdd(c21, factor, b1);
    factor = v128.load64_splat(a + 3 * rowStep);
    c30 = multiplyAdd(c30, factor, b0);
    c31 = multiplyAdd(c31, factor, b1);
  }
  v128.store(out, c00);
  v128.store(out, c01, 16);
  v128.store(out + outStep, c10);
  v128.store(out + outStep, c11, 16);
  v128.store(out + 2 * outStep, c20);
  v128.store(out + 2 * outStep, c21, 16);
  v128.store(out + 3 * outStep, c30);
  v128.store(out + 3 * outStep, c31, 16);
}

/** out (rows x columns) = left (rows x depth) x the packed matrix (depth x columns) */
export function multiplyPacked(
  left: usize,
  rows: usize,
  depth: usize,
  packed: usize,
  columns: usize,
  out: usize,
  isLowerTriangle: bool,
): void {
  for (let row: usize = 0; row < rows; ) {
    // Rows left over go one at a time, as a tile of four equal rows.
    const height: usize = row + 4 <= rows ? 4 : 1;
    const rowStep = height === 4 ? depth << 3 : 0;
    for (let column: usize = 0; column < columns; column += 4) {
      const corner = out + ((row * columns + column) << 3);
      const width = min<usize>(4, columns - column);
      const isWhole = height === 4 && width === 4;
      const skipped = isLowerTriangle ? column : 0;
      const panel = packed + ((column * depth) << 3) + (skipped << 5);
      tile(
        left + ((row * depth + skipped) << 3),
        rowStep,
        8,
        panel,
        depth - skipped,
        isWhole ? corner : TILE,
        isWhole ? columns << 3 : 32,
      );
      if (isWhole) continue;
      for (let i: usize = 0; i < height; i++) {
        for (let j: usize = 0; j < width; j++) {
          store<f64>(corner + ((i * columns + j) << 3), load<f64>(TILE + (i << 5) + (j << 3)));
        }
      }
    }
    row += height;
  }
}

/** out (columns x columns) = scale x (X'X, plus out if `adds`) for a packed X (rows x columns). Half is computed and mirrored. */
export function symmetricProduct(packed: usize, rows: usize, columns: usize, scale: f64, out: usize, adds: bool): void {
  const panelBytes = rows << 3;
  const step = columns << 3;
  for (let top: usize = 0; top < columns; top += 4) {
    const height = min<usize>(4, columns - top);
    for (let side = top; side < columns; side += 4) {
      tile(packed + top * panelBytes, 8, 32, packed + side * panelBytes, rows, TILE, 32);
      const width = min<usize>(4, columns - side);
      const corner = out + ((top * columns + side) << 3);
      const mirror = out + ((side * columns + top) << 3);
      if (width === 4 && side > top) {
        for (let i: usize = 0; i < 4; i += 2) {
          for (let j: usize = 0; j < 4; j += 2) {
            const from = TILE + (i << 5) + (j << 3);
            storeSquare(from, corner + i * step + (j << 3), mirror + j * step + (i << 3), step, scale, adds);
          }
        }
        continue;
      }
      for (let i: usize = 0; i < height; i++) {
        for (let j: usize = side > top ? 0 : i; j < width; j++) {
          const at = corner + i * step + (j << 3);
          const product = load<f64>(TILE + (i << 5) + (j << 3));
          const value = scale * (adds ? product + load<f64>(at) : product);
          store<f64>(at, value);
          store<f64>(mirror + j * step + (i << 3), value);
        }
      }
    }
  }
}

/** Two rows and columns of the tile, and their mirror image. */
function storeSquare(from: usize, to: usize, mirror: usize, step: usize, scale: f64, adds: bool): void {
  const scales = f64x2.splat(scale);
  const first = f64x2.mul(scales, adds ? f64x2.add(v128.load(from), v128.load(to)) : v128.load(from));
  const second = f64x2.mul(scales, adds ? f64x2.add(v128.load(from, 32), v128.load(to + step)) : v128.load(from, 32));
  v128.store(to, first);
  v128.store(to + step, second);
  v128.store(mirror, i64x2.shuffle(first, second, 0, 2));
  v128.store(mirror + step, i64x2.shuffle(first, second, 1, 3));
}
