// School years as Skolfederation's sisSchoolGrade has them: F for preschool, numbers from 0, and V for adults.
import { withoutCase } from "../letter-case";

const PRESCHOOL = -1;

/** Such as "7-9" for "åk 7 – 9". */
export const tidyGrade = (text: string): string =>
  text
    .normalize()
    .split(/[-–]/)
    .map((part) => part.trim().replace(/^(?:åk|årskurs|grade|year)\.?\s*(?=\d+$|f$)/i, ""))
    .join("-");

export function gradeRange(value: string): [from: number, to: number] | undefined {
  const [, from, to = from] = withoutCase(value).match(/^(f|\d{1,3})(?:-(\d{1,3}))?$/) ?? [];
  const numberOf = (grade = "") => (grade === "f" ? PRESCHOOL : Number(grade));
  return from ? [numberOf(from), numberOf(to)] : undefined;
}

export const isKnownGrade = (value: string): boolean => gradeRange(value) !== undefined || /^v$/i.test(value);

/** `wanted` is one grade or a range, and `sent` is what the school says of a pupil. */
export function isInGrade(wanted: string, sent: string): boolean {
  const [range, grade] = [gradeRange(wanted), tidyGrade(sent)];
  if (!range) return withoutCase(grade) === withoutCase(wanted);
  const [number] = (!grade.includes("-") && gradeRange(grade)) || [];
  return number !== undefined && number >= range[0] && number <= range[1];
}
