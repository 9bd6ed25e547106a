; The way into the kernel and out again. Every trap builds a struct trap_frame and calls trap().

KERNEL_CODE equ 1 * 8
KERNEL_DATA equ 2 * 8
MAIN_TSS    equ 3 * 8
USER_DATA   equ 15 * 8 + 3          ; flat, so the kernel uses it too and seldom has to load one

section .text.trap progbits alloc exec nowrite align=16
global trap_stubs, trap_entry, trap_return, load_descriptor_tables
extern trap

; One stub of 16 bytes for each vector. The CPU pushes an error code only for some.
trap_stubs:
%assign vector 0
%rep 0x81
    align 16
  %if !(vector == 8 || (vector >= 10 && vector <= 14) || vector == 17)
    push 0
  %endif
    push vector
    jmp trap_entry
  %assign vector vector + 1
%endrep

; Compares the two saved data segments, at [esp + %1], with the usual one.
%macro test_data_segments 1
    mov ax, [esp + %1]
    mov dx, [esp + %1 + 4]
    xor ax, USER_DATA
    xor dx, USER_DATA
    or ax, dx
%endmacro

trap_entry:
    push ds
    push es
    pusha
    cld                             ; C expects it, and a program may have set it
    test_data_segments 32
    jz .call
    mov ax, USER_DATA
    mov ds, ax
    mov es, ax
.call:
    push esp
    call trap
    add esp, 4

trap_return:
    test_data_segments 32
    popa
    jnz .load_segments
    lea esp, [esp + 16]             ; es, ds, vector, error code
    iret
.load_segments:
    pop es
    pop ds
    add esp, 8
    iret

; void load_descriptor_tables(gdt, idt)
load_descriptor_tables:
    mov eax, [esp + 4]
    lgdt [eax]
    mov eax, [esp + 8]
    lidt [eax]
    mov ax, KERNEL_DATA
    mov ss, ax
    mov ax, USER_DATA
    mov ds, ax
    mov es, ax
    mov ax, MAIN_TSS
    ltr ax
    jmp KERNEL_CODE:.done
.done:
    ret
