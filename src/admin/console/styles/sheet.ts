import { styleSheet } from "../../../pages/document";
import logoStyle from "../../../pages/look/logo.css" with { type: "text" };
import statementStyle from "../../../pages/look/statement.css" with { type: "text" };
import accessStyle from "./access.css" with { type: "text" };
import appearanceStyle from "./appearance.css" with { type: "text" };
import chartStyle from "./chart.css" with { type: "text" };
import eventStyle from "./events.css" with { type: "text" };
import formStyle from "./forms.css" with { type: "text" };
import layoutStyle from "./layout.css" with { type: "text" };
import partStyle from "./parts.css" with { type: "text" };
import sidebarStyle from "./sidebar.css" with { type: "text" };
import tabStyle from "./tabs.css" with { type: "text" };

export const STYLE = styleSheet(
  layoutStyle,
  sidebarStyle,
  partStyle,
  tabStyle,
  formStyle,
  logoStyle,
  appearanceStyle,
  statementStyle,
  chartStyle,
  eventStyle,
  accessStyle,
);
