package main

import (
	"fmt"
	"go/types"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"
	"golang.org/x/tools/go/packages"

	"github.com/holter-ica/holter/internal/lab/fixture"
	"github.com/holter-ica/holter/internal/ui/viewer"
)

// These tests hold the program to testdata/promises, which lists what has been released. Lines are
// added there at a release, and never changed or removed.

func promised(name string) []string {
	return strings.Split(strings.TrimSpace(read(fixture.File("promises"), name)), "\n")
}

// keeps demands each promised line. With -v it prints what is there and not yet promised.
func keeps(t *testing.T, name string, present []string) {
	t.Helper()
	lines := promised(name)
	for _, line := range lines {
		if !slices.Contains(present, line) {
			t.Errorf("this was released, and is gone or changed: %s", line)
		}
	}
	slices.Sort(present)
	for _, line := range slices.Compact(present) {
		if !slices.Contains(lines, line) {
			t.Logf("new: %s", line)
		}
	}
}

func TestTheReleasedAPIRemains(t *testing.T) {
	t.Parallel()
	config := &packages.Config{Mode: packages.NeedName | packages.NeedTypes, Dir: fixture.File("..")}
	var exported []*types.Package
	for _, p := range fixture.Must(packages.Load(config, "./...")) {
		if p.Name == "main" || strings.Contains(p.PkgPath, "/internal/") {
			continue
		}
		if len(p.Errors) > 0 {
			t.Fatal(p.Errors)
		}
		exported = append(exported, p.Types)
	}
	var lines []string
	for _, p := range exported {
		for _, name := range p.Scope().Names() {
			if object := p.Scope().Lookup(name); object.Exported() {
				lines = append(lines, describeObject(object)...)
			}
		}
	}
	keeps(t, "api.txt", lines)
}

// describeObject returns a line for each fact about an exported name on which a caller can rely.
func describeObject(object types.Object) []string {
	name := object.Pkg().Name() + "." + object.Name()
	switch o := object.(type) {
	case *types.Const:
		return []string{fmt.Sprintf("const %s %s = %s", name, describeType(o.Type()), o.Val().ExactString())}
	case *types.Func:
		return []string{"func " + name + strings.TrimPrefix(describeType(o.Type()), "func")}
	case *types.Var:
		return []string{"var " + name + " " + describeType(o.Type())}
	}
	var lines []string
	switch t := object.Type().Underlying(); {
	case isSealed(t):
		lines = append(lines, "type "+name+" sealed interface")
	case isStruct(t):
		lines = append(lines, "type "+name+" struct")
		lines = append(lines, describeFields(name, t.(*types.Struct))...)
	default:
		// For an interface this has every method, since one more breaks those who implement it.
		lines = append(lines, "type "+name+" "+describeType(t))
	}
	if types.Comparable(object.Type()) {
		lines = append(lines, "comparable "+name)
	}
	receivers := map[string]types.Type{name: object.Type(), "*" + name: types.NewPointer(object.Type())}
	for receiver, t := range receivers {
		for selection := range types.NewMethodSet(t).Methods() {
			if method := selection.Obj(); method.Exported() {
				signature := strings.TrimPrefix(describeType(method.Type()), "func")
				lines = append(lines, fmt.Sprintf("method (%s) %s%s", receiver, method.Name(), signature))
			}
		}
	}
	return lines
}

func isStruct(t types.Type) bool {
	_, ok := t.(*types.Struct)
	return ok
}

// isSealed reports an interface that no other package can implement.
func isSealed(t types.Type) bool {
	methods, ok := t.(*types.Interface)
	isHidden := func(method *types.Func) bool { return !method.Exported() }
	return ok && slices.ContainsFunc(slices.Collect(methods.Methods()), isHidden)
}

func describeFields(owner string, structure *types.Struct) (lines []string) {
	for i := range structure.NumFields() {
		field := structure.Field(i)
		if field.Exported() {
			line := fmt.Sprintf("field %s.%s %s %s", owner, field.Name(), describeType(field.Type()), structure.Tag(i))
			lines = append(lines, strings.TrimSpace(line))
		}
		if inner, ok := field.Type().Underlying().(*types.Struct); ok && field.Embedded() {
			lines = append(lines, describeFields(owner, inner)...)
		}
	}
	return lines
}

// describeType leaves out the names of parameters, which are free to change.
func describeType(t types.Type) string {
	if signature, ok := t.(*types.Signature); ok {
		t = types.NewSignatureType(nil, nil, nil,
			unnamed(signature.Params()), unnamed(signature.Results()), signature.Variadic())
	}
	return types.TypeString(t, (*types.Package).Name)
}

func unnamed(parameters *types.Tuple) *types.Tuple {
	var plain []*types.Var
	for parameter := range parameters.Variables() {
		plain = append(plain, types.NewParam(0, nil, "", parameter.Type()))
	}
	return types.NewTuple(plain...)
}

func TestTheReleasedCommandsAndFlagsRemain(t *testing.T) {
	var lines []string
	for _, command := range newApp(io.Discard, io.Discard).Commands {
		lines = append(lines, command.Name)
		for _, flag := range command.Flags {
			value := ""
			if flag.(cli.DocGenerationFlag).TakesValue() {
				value = " VALUE"
			}
			for _, name := range flag.Names() {
				lines = append(lines, command.Name+" --"+name+value)
			}
		}
	}
	keeps(t, "commands.txt", lines)
}

func TestTheReleasedRoutesRemain(t *testing.T) {
	out := t.TempDir()
	ok(t, "clean", walk, "-o", out)
	server := viewer.New(out)
	defer server.Close()
	for _, line := range promised("routes.txt") {
		// A line has an address, and then words that the answer must hold, such as the keys of its JSON.
		words := strings.Fields(line)
		answer := httptest.NewRecorder()
		server.ServeHTTP(answer, httptest.NewRequest(http.MethodGet, "http://localhost"+words[0], nil))
		if answer.Code != http.StatusOK {
			t.Errorf("%s answers %d: %.200s", words[0], answer.Code, answer.Body)
			continue
		}
		for _, word := range words[1:] {
			if !strings.Contains(answer.Body.String(), word) {
				t.Errorf("the answer to %s no longer has %s", words[0], word)
			}
		}
	}
}
