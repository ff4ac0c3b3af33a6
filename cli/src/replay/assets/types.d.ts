// What a replay's page holds. `html.rs` writes these shapes.

interface Block {
  colour: string;
  isLight: boolean;
  symbol: string;
  number: number | null;
  isNew: boolean;
  isClearing: boolean;
}

interface Frame {
  /** One for each grid: its cells in reading order, with `A` for the first in the palette. */
  pictures: string[];
  moves: number;
  score: number;
  note: string;
  seconds: number;
}

interface Replay {
  problem: string;
  facts: [name: string, value: string][];
  speed: number;
  /** Whether the game goes on after the last frame. */
  isCut: boolean;
  /** The board, then the panels. */
  grids: { title: string; width: number }[];
  frames: [Frame, ...Frame[]];
  palette: (Block | null)[];
}
