// What the server sends: the browser's side of callbacks/messages.py.

export interface Figure {
  data: Record<string, unknown>[];
  layout: Record<string, unknown>;
}

export interface Marks {
  betaC: number | null;
  beforeNews: number | null;
}

export interface Picture {
  figures: (Figure | null)[];
  summary: unknown[];
  description: string;
  numbers: unknown[];
  details: unknown[];
  film: Record<string, unknown> | null;
  csv: string | null;
  progress: number;
  marks?: Marks;
}

export interface Page {
  number: number;
  link: string;
  home: string;
  title: string;
  mode: "explore" | "lesson" | "gallery" | "missing";
  model: string;
  view: string;
  hasContactLayer: boolean;
  taskDone: boolean;
  varied: string[];
  values: Record<string, string>;
  regions: Record<string, { mark: string; children: unknown[] }>;
  problems: string[];
  notes: string[];
  news?: Partial<Picture>;
  job?: string;
  refusal?: string;
}
