#include "textflag.h"

// COVERS sets the zero flag unless a label of the block at AT covers the key in
// Y0, Y1 and Y2. A lane's sign is set where the key is below the label in some cost.
#define COVERS(AT) \
	VPSUBD    (AT), Y0, Y3;   \
	VPSUBD    32(AT), Y1, Y4; \
	VPSUBD    64(AT), Y2, Y5; \
	VPOR      Y4, Y3, Y7;     \
	VPOR      Y5, Y7, Y7;     \
	VMOVMSKPS Y7, AX;         \
	CMPL      AX, $0xff

// func scan(first *block, n int, k0, k1 uint64) (index int, covered uint8)
TEXT ·scan(SB), NOSPLIT, $0-41
	CMPB         ·hasAVX2(SB), $0
	JEQ          portable
	MOVQ         n+8(FP), CX
	LEAQ         (CX)(CX*2), DI
	SHLQ         $5, DI
	ADDQ         first+0(FP), DI
	VMOVQ        k0+16(FP), X0
	VMOVQ        k1+24(FP), X2
	VPSRLQ       $32, X2, X1
	VPBROADCASTD X0, Y0
	VPBROADCASTD X1, Y1
	VPBROADCASTD X2, Y2
	VPXOR        Y8, Y8, Y8
	VPCMPEQD     Y6, Y6, Y6
	VPSRLD       $1, Y6, Y6      // vacant
	XORL         AX, AX

next:
	TESTQ CX, CX
	JEQ   done
	DECQ  CX
	SUBQ  $96, DI
	COVERS(DI)
	JNE   covering

	// A lane is all ones where the key is above the label in some cost, or where there is none.
	VPMAXSD   Y4, Y3, Y3
	VPMAXSD   Y5, Y3, Y3
	VPCMPGTD  Y8, Y3, Y3
	VPCMPEQD  (DI), Y6, Y7
	VPOR      Y7, Y3, Y3
	VMOVMSKPS Y3, AX
	XORL      $0xff, AX
	JEQ       next

done:
	MOVQ CX, index+32(FP)
	MOVB AX, covered+40(FP)
	VZEROUPPER
	RET

covering:
	MOVQ $-1, CX
	XORL AX, AX
	JMP  done

portable:
	JMP ·scanPortably(SB)

// FRONT points DI at the first block of the node in AX, and DX behind its last.
#define FRONT \
	SHLQ $4, AX;           \
	MOVQ (R10)(AX*1), DI;  \
	MOVL 8(R10)(AX*1), DX; \
	ADDL $7, DX;           \
	SHRL $3, DX;           \
	LEAQ (DX)(DX*2), DX;   \
	SHLQ $5, DX;           \
	ADDQ DI, DX

// An item is 32 bytes: its last three costs are at 0, 12 and 8, and its node at 16.
// func keepUndominated(items []fourCostItem, nodes []columns, node int32) (kept int)
TEXT ·keepUndominated(SB), NOSPLIT, $0-64
	CMPB ·hasAVX2(SB), $0
	JEQ  portable
	MOVQ items_base+0(FP), SI  // the next to read
	MOVQ items_len+8(FP), R8
	MOVQ nodes_base+24(FP), R10
	MOVL node+48(FP), R12
	MOVQ SI, R9                // the next to write
	SHLQ $5, R8
	ADDQ SI, R8                // the end
	TESTL R12, R12
	JPL  item

	// Fetch the newest block of each front first, so that the misses overlap.
	MOVQ SI, BX

fetch:
	CMPQ       BX, R8
	JEQ        item
	MOVL       16(BX), AX
	FRONT
	PREFETCHT0 -32(DX)
	PREFETCHT0 -96(DX)
	PREFETCHT0 -160(DX)
	ADDQ       $32, BX
	JMP        fetch

item:
	CMPQ         SI, R8
	JEQ          done
	MOVL         16(SI), AX
	TESTL        R12, R12
	CMOVLPL      R12, AX
	FRONT
	VPBROADCASTD (SI), Y0
	VPBROADCASTD 12(SI), Y1
	VPBROADCASTD 8(SI), Y2
	VMOVDQU      (SI), Y6
	VMOVDQU      Y6, (R9)
	ADDQ         $32, SI

next:
	CMPQ      DX, DI
	JEQ       keep
	SUBQ      $96, DX
	COVERS(DX)
	JEQ       next
	JMP       item

keep:
	ADDQ $32, R9
	JMP  item

done:
	SUBQ items_base+0(FP), R9
	SHRQ $5, R9
	MOVQ R9, kept+56(FP)
	VZEROUPPER
	RET

portable:
	JMP ·keepUndominatedPortably(SB)
