// What the server sends: the browser's side of callbacks/messages.py.

export interface Trace {
  name?: string;
  x: number[];
  y: number[];
  yaxis?: string;
  fill?: string;
  opacity?: number;
  visible?: boolean;
  line: { color: string; width: number };
  meta?: { curves: string[] };
}

export interface Axis {
  range: number[];
}

export interface Figure {
  data: Trace[];
  layout: { xaxis: Axis; yaxis: Axis; yaxis2: Axis };
}

/** Text, or one of Dash's HTML components. */
export type Words = string | { type: string; props: { id?: string; className?: string; children?: Words | Words[] } };

export interface Outbreak {
  scenario: string;
  name: string;
  size: number;
}

export interface Marks {
  betaC: number | null;
  beforeNews: number | null;
}

export interface Role {
  key: string;
  name: string;
  people: number[];
}

export interface Cast {
  roles: Role[];
  changes: Record<string, string>;
  entries: string[] | null;
}

export interface Picture {
  figures: (Figure | null)[];
  summary: Words[];
  description: string;
  numbers: Words[];
  details: unknown[];
  film: { cast: Cast } | null;
  csv: string | null;
  progress: number;
  marks?: Marks;
  outbreak?: Outbreak;
  owed?: boolean;
}

export interface LessonState {
  name: string;
  options: number;
  reached: number[];
  stepwise: boolean;
}

export interface Page {
  number: number;
  link: string;
  short: string;
  home: string;
  title: string;
  mode: "explore" | "lesson" | "challenge" | "gallery" | "missing";
  model: string;
  view: string;
  hasContactLayer: boolean;
  lesson: LessonState | null;
  varied: string[];
  values: Record<string, string>;
  regions: Record<string, { mark: string; children: unknown[] }>;
  problems: string[];
  notes: string[];
  news?: Partial<Picture>;
  job?: string;
  refusal?: string;
}

export interface Stop {
  place: number;
  curves: Record<string, number[]>;
  size: number;
  peak: number;
  averted: number;
  marks: Marks | null;
  r0: number[];
}

export interface Preview {
  steps: number[];
  stops: Stop[];
  progress: number;
}
