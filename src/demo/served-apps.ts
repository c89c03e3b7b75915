// The apps that the demo serves itself.
export const APP_SCOPES = [
  "openid",
  "profile",
  "email",
  "eppn",
  "school",
  "courses",
  "roles",
  "groups",
  "personal",
];

export interface ServedApp {
  id: string;
  name: string;
  path: string;
  isForTeachers: boolean;
  about: string;
}

export const DEMO_APP: ServedApp = {
  id: "demo-app",
  name: "Demo app",
  path: "/demo",
  isForTeachers: false,
  about:
    "This page is an app. It signs you in with OpenID Connect, through AppProxy, at a made-up school that speaks SAML.",
};

export const TEACHERS_APP: ServedApp = {
  id: "demo-teachers-app",
  name: "Teachers' app",
  path: "/demo/teachers",
  isForTeachers: true,
  about:
    "AppProxy lets only teachers into this app, by the access rule role=teacher. Sign in as a pupil to see a refusal.",
};

export const SERVED_APPS = [DEMO_APP, TEACHERS_APP];
