import { t } from "elysia";
import { blockUser, listBlocks, unblockUser } from "../../operations/people/blocks";
import { eraseUser } from "../../operations/people/erase";
import { exportUser } from "../../operations/people/export";
import { findUsers } from "../../operations/people/find";
import { confirmSamePerson, renameUser, retireUser } from "../../operations/people/names";
import {
  BlockView,
  NameQuery,
  NewBlock,
  Rename,
  UserExport,
  UserQuery,
  UsersAffected,
  UserView,
} from "../../operations/people/schemas";
import { signOutUser } from "../../operations/people/sign-out";
import { endpoint } from "./endpoint";

const changing = { method: "POST", body: UserQuery, result: UsersAffected } as const;

export const PEOPLE = [
  endpoint({
    method: "POST",
    path: "/users/find",
    id: "findUser",
    summary: "Show what is stored about a person",
    description:
      "A POST, so that the identifier stays out of access logs. A bare user name is tried with each school's domains.",
    role: "helpdesk",
    body: UserQuery,
    result: t.Array(UserView),
    run: ({ operator, body }) => findUsers(operator, body),
  }),
  endpoint({
    ...changing,
    path: "/users/sign-out",
    id: "signOutUser",
    summary: "Sign a person out everywhere",
    description: "It also ends grants with `offline_access`.",
    role: "helpdesk",
    run: ({ operator, body }) => signOutUser(operator, body),
  }),
  endpoint({
    ...changing,
    body: NewBlock,
    path: "/users/block",
    id: "blockUser",
    summary: "Block a person",
    description:
      "It signs them out everywhere, and refuses their sign-ins. They need not have signed in before.",
    run: ({ operator, body }) => blockUser(operator, body),
  }),
  endpoint({
    ...changing,
    path: "/users/unblock",
    id: "unblockUser",
    summary: "Unblock a person",
    description:
      "They can sign in again. Tokens from before the block stay ended. `identifier` may be a block's `id`.",
    run: ({ operator, body }) => unblockUser(operator, body),
  }),
  endpoint({
    method: "GET",
    path: "/users/blocks",
    id: "listBlocks",
    summary: "List who is blocked",
    description: "Oldest first.",
    result: t.Array(BlockView),
    run: ({ operator }) => listBlocks(operator),
  }),
  endpoint({
    ...changing,
    body: Rename,
    path: "/users/rename",
    id: "renameUser",
    summary: "Give a person a new user name",
    description:
      "They keep their `sub`, block and role. Needed only where the school sends no object ID or SID. A name that someone else has is refused.",
    run: ({ operator, body }) => renameUser(operator, body),
  }),
  endpoint({
    ...changing,
    body: NameQuery,
    path: "/users/retire",
    id: "retireUser",
    summary: "Retire a user name",
    description: "Its holder is signed out. Whoever brings it next is a new person, who inherits nothing.",
    run: ({ operator, body }) => retireUser(operator, body),
  }),
  endpoint({
    ...changing,
    body: NameQuery,
    path: "/users/same-person",
    id: "confirmSamePerson",
    summary: "Confirm that a refused account is the same person",
    description:
      "For an account that was re-created, and so brought a known user name with a new object ID or SID.",
    run: ({ operator, body }) => confirmSamePerson(operator, body),
  }),
  endpoint({
    method: "POST",
    path: "/users/export",
    id: "exportUser",
    summary: "Export everything that is stored about a person",
    description: "Unlike finding them, this shows the values of their claims. It is recorded as an event.",
    body: UserQuery,
    result: UserExport,
    run: ({ operator, body }) => exportUser(operator, body),
  }),
  endpoint({
    ...changing,
    path: "/users/erase",
    id: "eraseUser",
    summary: "Erase a person",
    description:
      "It signs them out, and leaves nothing about them in the database file, except a block and the keyed hashes that keep others out of their accounts.",
    run: ({ operator, body }) => eraseUser(operator, body),
  }),
];
