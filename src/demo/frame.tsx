import type { ComponentChildren } from "preact";
import { htmlResponse, styleSheet } from "../pages/document";
import { PATHS } from "../paths";
import pagesStyle from "./pages.css" with { type: "text" };
import { SERVED_APPS } from "./served-apps";

const STYLE = styleSheet(pagesStyle);

export const FAILURES = { name: "Failures", path: "/demo/failures" };

const PLACES = [
  ...SERVED_APPS,
  FAILURES,
  { name: "Home page", path: "/" },
  { name: "API documentation", path: PATHS.swagger },
];

/** A page of the demo, with links to the others. */
export const demoPage = (url: string, here: { name: string; path: string }, content: ComponentChildren) =>
  htmlResponse(
    { title: here.name, language: "en", style: STYLE },
    <>
      <nav aria-label="The demo">
        {PLACES.map(({ name, path }) => (
          <a href={url + path} aria-current={path === here.path && "page"}>
            {name}
          </a>
        ))}
      </nav>
      <main>{content}</main>
    </>,
  );
