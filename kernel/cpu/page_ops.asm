; See page_ops.h. The loops are unrolled because an emulator pays for each branch.

PAGE_SIZE equ 4096
STRIDE    equ 512

section .text.hot progbits alloc exec nowrite align=16
global page_fill_sse, page_fill_string, page_copy_sse, page_copy_string, page_checksum

; Repeats the macro %1 for each %2 bytes of the page. It finds their offset in ecx + `offset`.
%macro for_each 2
    xor ecx, ecx
%%stride:
  %assign offset 0
  %rep STRIDE / %2
    %1
    %assign offset offset + %2
  %endrep
    add ecx, STRIDE
    cmp ecx, PAGE_SIZE
    jne %%stride
%endmacro

%macro fill_step 0
    movaps [eax + ecx + offset], xmm0
%endmacro

page_fill_sse:
    mov eax, [esp + 4]
    sub esp, 16
    movups [esp], xmm0
    movd xmm0, [esp + 24]
    pshufd xmm0, xmm0, 0
    for_each fill_step, 16
    movups xmm0, [esp]
    add esp, 16
    ret

; Eight bytes at a time. QEMU loads sixteen as two halves, and its host stalls on joining them.
%macro copy_step 0
    movq xmm0, [edx + ecx + offset]
    movq [eax + ecx + offset], xmm0
%endmacro

page_copy_sse:
    mov eax, [esp + 4]
    mov edx, [esp + 8]
    sub esp, 16
    movups [esp], xmm0
    for_each copy_step, 8
    movups xmm0, [esp]
    add esp, 16
    ret

; Fletcher's checksum: edx sums the words, and eax the sums, which depend on their order.
%macro checksum_step 0
    add edx, [ebx + ecx + offset]
    add eax, edx
  %if offset == STRIDE - 4          ; stir, so that whole sectors cannot change places unseen
    imul eax, eax, 0x9E3779B1
    rol eax, 13
  %endif
%endmacro

page_checksum:
    push ebx
    mov ebx, [esp + 8]
    xor eax, eax
    xor edx, edx
    for_each checksum_step, 4
    xor eax, edx
    pop ebx
    ret

page_fill_string:
    mov edx, edi
    mov edi, [esp + 4]
    mov eax, [esp + 8]
    mov ecx, PAGE_SIZE / 4
    rep stosd
    mov edi, edx
    ret

page_copy_string:
    mov eax, esi
    mov edx, edi
    mov edi, [esp + 4]
    mov esi, [esp + 8]
    mov ecx, PAGE_SIZE / 4
    rep movsd
    mov esi, eax
    mov edi, edx
    ret
