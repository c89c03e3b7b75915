export const ROLES = ["student", "teacher", "staff", "guardian"] as const;

export type Role = (typeof ROLES)[number];
