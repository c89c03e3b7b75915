import { Elysia } from "elysia";
import { browserSteps } from "../browser/step";
import { byPost, documented } from "../http/documentation";
import { PATHS } from "../paths";
import { authorize } from "./authorize";
import { confirmPerson, continueLate, switchPerson } from "./confirm";
import { consumeResponse } from "./consume";
import { chooseSchool, finishSignIn } from "./finish";
import { LAUNCH_ROUTE, launch } from "./launch";
import { metadataResponse } from "./metadata";
import * as docs from "./route-docs";
import type { SignInServices } from "./services";
import { sendTestToSchool } from "./test/test-sign-in";

/** The endpoints that a person's browser visits. */
export function signInRoutes(services: SignInServices) {
  const page = browserSteps(services);
  return new Elysia()
    .get(PATHS.authorization, page(authorize), documented(docs.authorize))
    .post(PATHS.authorization, page(authorize), documented(byPost(docs.authorize)))
    .get(PATHS.metadata, () => metadataResponse(services), documented(docs.metadata))
    .post(PATHS.acs, page(consumeResponse), documented(docs.acs))
    .get(PATHS.school, page(chooseSchool), documented(docs.school))
    .get(PATHS.finish, page(finishSignIn), documented(docs.finish))
    .post(PATHS.confirm, page(confirmPerson), documented(docs.confirm))
    .get(LAUNCH_ROUTE, page(launch), documented(docs.launch))
    .get(PATHS.resume, page(continueLate), documented(docs.resume))
    .get(PATHS.switchPerson, page(switchPerson), documented(docs.switchPerson))
    .get(PATHS.test, page(sendTestToSchool), documented(docs.test));
}
