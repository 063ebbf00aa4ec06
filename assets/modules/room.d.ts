// What a browser is told of its room: the browser's side of callbacks/rooms/views.py.

export interface Question {
  lesson: string;
  round: number;
  stage: "open" | "shown" | "answered";
  tried: number[];
  /** A student's own answer, or else how many have answered. */
  mine?: number | null;
  answered?: number;
  /** Once they are shown: the votes of the last two rounds. */
  answers?: string[];
  counts?: number[][];
  right?: number;
}

export interface Contest {
  challenge: string;
  stage: "open" | "shown" | "rivals";
  mine?: number;
  place?: number;
  handedIn?: number;
  scores?: number[];
  /** Each person who was picked, and how often. */
  chosen?: [number, number][];
  showings?: number;
}

export type RoomLayer = "contact" | "info";

export interface Neighbour {
  number: number;
  name: string;
  contacts?: number;
}

export interface Network {
  stage: "connecting" | "closed" | "outbreak" | "chances" | "vaccines" | "scored";
  frame?: number;
  withCare?: boolean;
  vaccines?: number;
  scores?: Record<string, number>;

  // For a student who has a person in it.
  number?: number;
  links?: Record<RoomLayer, Neighbour[]>;
  state?: string;
  lines?: string[];
  candidates?: Neighbour[];
  mine?: number | null;

  // For the projector.
  people?: number;
  simulated?: number;
  keys?: string[];
  edges?: Record<RoomLayer, [number, number][]>;
  unlinked?: Record<RoomLayer, number>;
  outbreak?: number;
  lastFrame?: number;
  spared?: number[];
  chances?: number[];
  meanChance?: number;
  voted?: number;
  vaccinated?: number[];
}

export interface Room {
  code: string;
  role: "teacher" | "screen" | "student";
  step: number;
  isFree: boolean;
  mark: string;
  revision: number;
  pause?: number;
  pin?: string;
  heads?: number;
  ledBy?: string;
  teachers?: number;
  question?: Question;
  contest?: Contest;
  network?: Network;
}

/** One of the commands of callbacks/rooms/commands.py, with its fields. */
export type Command = { do: string; [field: string]: unknown };
