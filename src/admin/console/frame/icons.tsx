/** Outlines on a grid of 24. */
const OUTLINES = {
  overview: "M4 4h7v9H4zM15 4h5v5h-5zM15 13h5v7h-5zM4 17h7v3H4z",
  school: "M2 9l10-5 10 5-10 5zM6 11.5V16c2 3 10 3 12 0v-4.5M22 9v6",
  app: "M8 3h8a2 2 0 0 1 2 2v14a2 2 0 0 1-2 2H8a2 2 0 0 1-2-2V5a2 2 0 0 1 2-2zM11 17.5h2",
  person: "M8 8a4 4 0 1 0 8 0 4 4 0 1 0-8 0M4.5 20c1-7 14-7 15 0",
  list: "M9 6h11M9 12h11M9 18h11M4 6h1M4 12h1M4 18h1",
  pulse: "M3 12h4l3-7 4 14 3-7h4",
  shield: "M12 3l8 3v6c0 4.5-3.5 7.5-8 9-4.5-1.5-8-4.5-8-9V6zM9 12l2 2 4-4",
  sliders: "M4 7h9M19 7h1M4 17h1M11 17h9M13 7a3 3 0 1 0 6 0 3 3 0 1 0-6 0M5 17a3 3 0 1 0 6 0 3 3 0 1 0-6 0",
  code: "M8 7l-5 5 5 5M16 7l5 5-5 5",
  key: "M3 15a4 4 0 1 0 8 0 4 4 0 1 0-8 0M10 12l9-8M16 7l3 3",
  leave: "M10 4H5v16h5M10 12h11M17 8l4 4-4 4",
  menu: "M4 6h16M4 12h16M4 18h16",
  download: "M12 4v11M8 11l4 4 4-4M5 20h14",
  check: "M5 12.5l4.5 4.5L19 7.5",
  alert: "M12 4l9.5 16h-19zM12 10.5v4M12 17.3v.2",
};

export type IconName = keyof typeof OUTLINES;

/** Always beside words that say the same. */
export const Icon = ({ name }: { name: IconName }) => (
  <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
    <path d={OUTLINES[name]} />
  </svg>
);
