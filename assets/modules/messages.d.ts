// What the server sends: the browser's side of callbacks/messages.py.

/** What layouts/pictures adds to a trace for the browser. */
export interface TraceMeta {
  /** The name at the line's end, and a shorter one for a narrow chart. */
  label?: string[];
  /** The name stands beside the peak instead, if that towers over the other lines. */
  atPeak?: boolean;
  /** The entries of the link's `curves` that it needs. */
  curves?: string[];
  /** The curves that a lesson has to declare for it. */
  shows?: string[] | null;
  /** It comes from another side of a lesson's comparison. */
  isSide?: boolean;
  /** The simulated series that it draws, as previews name it. */
  series?: string;
  /** The series from which the gap to this one is shaded. */
  shades?: string;
  /** It says nothing that the curve of the ill does not. */
  idle?: boolean;
  theory?: boolean;
}

export interface Trace {
  name?: string;
  x: number[];
  y: number[];
  yaxis?: string;
  fill?: string;
  fillcolor?: string;
  opacity?: number;
  visible?: boolean;
  line?: { color: string; width: number; dash?: string };
  marker?: { color?: string; size?: number };
  error_y?: { array: number[]; color?: string };
  customdata?: number[][][];
  meta?: TraceMeta;
  [other: string]: unknown;
}

export interface Axis {
  range?: number[];
  type?: string;
  title?: { font: { size?: number } };
  tickformat?: string;
  tickvals?: number[];
  [other: string]: unknown;
}

export interface Figure {
  data: Trace[];
  layout: {
    xaxis: Axis;
    yaxis: Axis;
    yaxis2?: Axis;
    font: { size?: number; family: string };
    margin: { l: number; r: number; t: number; b: number; autoexpand?: boolean };
    annotations?: object[];
    meta: { headings: Record<string, string>; key: string; hidesEnds?: boolean; cellKeys?: string[] };
    [other: string]: unknown;
  };
}

/** Text, or one of Dash's HTML components. */
export type Words = string | { type: string; props: { children?: Words | Words[]; [attribute: string]: unknown } };

export interface Outbreak {
  scenario: string;
  size: number;
}

export interface Marks {
  betaC: number | null;
  beforeNews: number | null;
  doubtful: boolean;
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

export type Layer = "news" | "health";

/** The strings are packed arrays. */
export interface PackedFilm {
  kind: "network" | "lattice" | "walkers";
  people: number;
  frames: number;
  states: Record<Layer, [string, string][]>;
  news: string;
  health: string;
  places: string;
  friendPlaces: string | null;
  radii: string | null;
  friends: string;
  contacts: string;
  passings: Record<Layer, string>;
  ignorers: number[];
  messengers: number[];
  /** The sources that stand for the media, and for one's own illness. */
  media: number;
  illness: number;
  labels: string[] | null;
  cast: Cast;
}

export interface Score {
  name: string;
  score: number;
  people: number[];
}

export interface Picture {
  figures: (Figure | null)[];
  summary: Words[];
  remark: Words[];
  description: string;
  numbers: Words[];
  details: unknown[];
  film: PackedFilm | null;
  csv: string | null;
  progress: number;
  marks?: Marks;
  outbreak?: Outbreak;
  score?: number;
}

/** How a job stands, with the fields of a picture if that is new. */
export type Progress = Partial<Picture> & { number: number; final: boolean; place: number; error?: string };

export interface Display {
  curves: string[];
  numbers: string[];
  until: number | null;
  sides: { label: string; link: string }[];
  at: number | null;
  label: string;
  film: string | null;
}

export interface ChallengeState {
  name: string;
  key: string;
  budget: number;
}

export interface LessonState {
  name: string;
  options: number;
  reached: number[];
  display: Display | null;
}

export interface Page {
  number: number;
  release: string;
  link: string;
  short: string;
  home: string;
  title: string;
  mode: "explore" | "lesson" | "challenge" | "gallery" | "missing" | "class";
  section: string;
  model: string;
  view: string;
  hasContactLayer: boolean;
  lesson: LessonState | null;
  challenge: ChallengeState | null;
  layers: Layer[];
  varied: string[];
  values: Record<string, string>;
  regions: Record<string, { mark: string; children: unknown[] }>;
  problems: string[];
  notes: string[];
  ahead: string[];
  progress?: Progress;
  job?: string;
  refusal?: string;
}

export interface Stop {
  place: number;
  curves: Record<string, number[]>;
  idle: string[];
  title: Words[];
  values: Record<string, number>;
  marks: Marks | null;
}

export interface Preview {
  steps: number[];
  stops: Stop[];
  progress: number;
}
