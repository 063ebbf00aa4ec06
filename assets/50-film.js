// Unpacks a recorded run, and draws its frames.
(() => {
  const { colour } = forewarn;
  const FULL_SIDE = 65535;
  const MOST_EDGES_DRAWN = 6000;
  const TRAIL = [1, 0.4, 0.18];
  // These states are the background against which the others should stand out.
  const QUIET = new Set(["susceptible", "unaware"]);

  // Rows arrive as differences from the row before.
  async function summed(packed, Type, width) {
    const values = new Type(await forewarn.unpack(packed));
    for (let i = width; i < values.length; i++) values[i] += values[i - width];
    return values;
  }

  function adjacency(ends, people) {
    const lists = Array.from({ length: people }, () => []);
    for (let i = 0; i < ends.length; i += 2) {
      lists[ends[i]].push(ends[i + 1]);
      lists[ends[i + 1]].push(ends[i]);
    }
    return lists;
  }

  // For each frame, who got it from whom.
  async function sources(packed) {
    const rows = new Int16Array(await forewarn.unpack(packed));
    const frames = [];
    for (let i = 0; i < rows.length; i += 3) (frames[rows[i]] ??= new Map()).set(rows[i + 1], rows[i + 2]);
    return frames;
  }

  forewarn.Film = class Film {
    static async load(packed) {
      const { people } = packed;
      const film = Object.assign(new Film(), packed, {
        news: await summed(packed.news, Uint8Array, people),
        health: await summed(packed.health, Uint8Array, people),
        places: await summed(packed.places, Uint16Array, 2 * people),
        radii: packed.radii && (await summed(packed.radii, Uint16Array, people)),
        passings: { news: await sources(packed.passings.news), health: await sources(packed.passings.health) },
        edges: { news: await summed(packed.friends, Uint16Array, 2), health: await summed(packed.contacts, Uint16Array, 2) },
      });
      film.linked = { news: adjacency(film.edges.news, people), health: adjacency(film.edges.health, people) };
      film.everyone = Array.from({ length: people }, (_, person) => person);
      film.firstCases = film.everyone.filter((person) => film.stateOf("health", person, 0)[0] === "infected");
      film.backdrops = {};
      return film;
    }

    static tone(state) {
      return QUIET.has(state) ? "quiet" : state;
    }

    stateOf(layer, person, frame) {
      return this.states[layer][this[layer][frame * this.people + person]];
    }

    // A coordinate as a share of the side.
    at(person, axis, frame) {
      const share = this.places[2 * ((this.radii ? frame : 0) * this.people + person) + axis] / FULL_SIDE;
      // Leaves room for a hub and its ring at the edge.
      const margin = this.kind === "network" ? Math.min(0.07, 0.7 / Math.sqrt(this.people)) : 0;
      return margin + share * (1 - 2 * margin);
    }

    // A person's area grows with their links.
    weight(layer, person) {
      if (this.kind !== "network" || !this.edges[layer].length) return 1;
      const share = (this.linked[layer][person].length * this.people) / this.edges[layer].length;
      return Math.max(0.6, Math.min(2, Math.sqrt(share)));
    }

    drawPassings(pen, layer, frame, radius, tint) {
      const size = pen.canvas.width;
      Object.assign(pen, { strokeStyle: tint, fillStyle: tint, lineWidth: Math.max(1, radius(null) / 3) });
      // A large lattice has no room for arrows.
      (this.people > 1000 ? [] : TRAIL).forEach((globalAlpha, age) => {
        const [lines, heads, head] = [new Path2D(), new Path2D(), 1.2 * radius(null)];
        for (const [person, source] of this.passings[layer][frame - age] ?? []) {
          if (source < 0) continue;
          const [[x0, y0], [x, y]] = [source, person].map((end) => [0, 1].map((axis) => size * this.at(end, axis, frame)));
          const length = Math.hypot(x - x0, y - y0);
          // Walkers and a lattice's cells also meet around the square's edges.
          if (layer === "health" && this.kind !== "network" && length > size / 2) continue;
          const [dx, dy] = [(x - x0) / length, (y - y0) / length];
          const point = (back, aside) => [x - dx * (radius(person) + back) - dy * aside, y - dy * (radius(person) + back) + dx * aside];
          lines.moveTo(x0, y0);
          lines.lineTo(...point(head, 0));
          heads.moveTo(...point(0, 0));
          for (const side of [-0.5, 0.5]) heads.lineTo(...point(head, side * head));
        }
        pen.globalAlpha = globalAlpha * Math.min(1, 4 / Math.sqrt(this.passings[layer][frame - age]?.size ?? 1));
        pen.stroke(lines);
        pen.fill(heads);
      });
      pen.globalAlpha = 1;
    }

    neighbours(layer, person, frame) {
      if (layer === "news" || !this.radii) return this.linked[layer][person];
      const reach = this.radii[frame * this.people + person] / FULL_SIDE;
      const gap = (other, axis) => Math.abs(((this.at(other, axis, frame) - this.at(person, axis, frame) + 1.5) % 1) - 0.5);
      return this.everyone.filter((other) => other !== person && Math.hypot(gap(other, 0), gap(other, 1)) <= reach);
    }

    nearest(x, y, frame) {
      const distance = (person) => Math.hypot(this.at(person, 0, frame) - x, this.at(person, 1, frame) - y);
      const person = this.everyone.reduce((best, other) => (distance(other) < distance(best) ? other : best));
      return distance(person) < 0.04 + 0.5 / Math.sqrt(this.people) ? person : null;
    }

    // The edges never change, so they are drawn once for each size and theme.
    backdrop(layer, size) {
      const key = `${size} ${colour("muted")}`;
      if (this.backdrops[layer]?.key !== key) {
        const canvas = forewarn.element("canvas", { width: size, height: size });
        const pen = canvas.getContext("2d");
        const [ends, deaf] = [this.edges[layer], new Set(this.ignorers)];
        const count = this.kind === "network" ? Math.min(ends.length, 2 * MOST_EDGES_DRAWN) : 0;
        Object.assign(pen, { strokeStyle: colour("muted"), globalAlpha: Math.min(0.4, 9 / Math.sqrt(count + 1)), lineWidth: size / 700 });
        for (let i = 0; i < count; i += 2) {
          // No news passes an ignorer.
          if (layer === "news" && (deaf.has(ends[i]) || deaf.has(ends[i + 1]))) continue;
          pen.beginPath();
          for (const end of [ends[i], ends[i + 1]]) pen.lineTo(size * this.at(end, 0, 0), size * this.at(end, 1, 0));
          pen.stroke();
        }
        this.backdrops[layer] = { key, canvas };
      }
      return this.backdrops[layer].canvas;
    }

    draw(canvas, layer, frame, chosen, theme) {
      const size = canvas.width;
      const pen = canvas.getContext("2d");
      const ink = colour("ink", theme);
      const cell = size / Math.round(Math.sqrt(this.people));
      const dot = this.kind === "lattice" ? cell / 2 : Math.min(size / (this.people > 40 ? 45 : 36), cell * 0.29);
      const place = (person) => [size * this.at(person, 0, frame), size * this.at(person, 1, frame)];
      const circles = (people, radius) => {
        pen.beginPath();
        for (const person of people) {
          const [x, y] = place(person);
          pen.moveTo(x + radius(person), y);
          pen.arc(x, y, radius(person), 0, 2 * Math.PI);
        }
      };
      const body = (person) => dot * (person === null ? 1 : this.weight(layer, person));
      const outline = (width) => Object.assign(pen, { strokeStyle: ink, lineWidth: Math.max(1, width) }).stroke();

      Object.assign(pen, { globalAlpha: 1, fillStyle: colour("surface", theme) }).fillRect(0, 0, size, size);
      pen.drawImage(this.backdrop(layer, size), 0, 0);
      if (this.kind !== "lattice") this.drawPassings(pen, layer, frame, body, colour(layer === "news" ? "aware" : "infected", theme));
      const groups = this.states[layer].map(() => []);
      for (const person of this.everyone) groups[this[layer][frame * this.people + person]].push(person);
      this.states[layer].forEach(([state], code) => {
        pen.fillStyle = colour(Film.tone(state), theme);
        if (this.kind === "lattice") {
          for (const person of groups[code]) {
            const [x, y] = place(person);
            pen.fillRect(Math.floor(x - dot), Math.floor(y - dot), Math.ceil(cell), Math.ceil(cell));
          }
          return;
        }
        if (this.radii && layer === "health") {
          pen.globalAlpha = state === "infected" ? 0.2 : state === "susceptible" ? 0.22 : 0;
          circles(pen.globalAlpha ? groups[code] : [], (person) => (size * this.radii[frame * this.people + person]) / FULL_SIDE);
          pen.fill();
          pen.globalAlpha = 1;
        }
        // Size backs up colour: the spreading states are drawn largest.
        circles(groups[code], (person) => body(person) * (state === "infected" || state === "aware" ? 1.15 : QUIET.has(state) ? 0.75 : 0.9));
        pen.fill();
      });

      if (this.kind === "lattice") this.drawPassings(pen, layer, frame, () => dot / 2, ink);
      pen.beginPath();
      for (const person of this.messengers) {
        const [x, y] = place(person);
        const half = 1.15 * body(person) + dot / 4;
        pen.rect(x - half, y - half, 2 * half, 2 * half);
      }
      for (const person of this.ignorers) {
        const [x, y] = place(person);
        for (const slant of [-0.6 * dot, 0.6 * dot]) {
          pen.moveTo(x - 0.6 * dot, y - slant);
          pen.lineTo(x + 0.6 * dot, y + slant);
        }
      }
      outline(dot / 4);
      circles(this.firstCases, (person) => (this.firstCases.length > 40 ? 1.3 * body(person) : Math.max(1.15 * body(person) + dot / 2, size / 70)));
      outline(this.firstCases.length > 40 ? 0 : size / 350);

      if (chosen === null) return;
      const neighbours = this.neighbours(layer, chosen, frame);
      pen.beginPath();
      for (const other of neighbours) {
        pen.moveTo(...place(chosen));
        pen.lineTo(...place(other));
      }
      outline(size / 400);
      circles([chosen, ...neighbours], (person) => body(person) + Math.max(dot, size / 200) * (person === chosen ? 1.1 : 0.4));
      outline(size / 250);
    }
  };
})();
